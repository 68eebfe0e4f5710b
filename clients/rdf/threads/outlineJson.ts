/** A place where a list can be cut: its opening bracket, a comma between its items, or its closing bracket. */
export interface Mark {
  at: number;
  line: number;
}

const [QUOTE, BACKSLASH, COMMA, NEWLINE, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,\n[]{}');
const GRAPH_KEY = Buffer.from('@graph');

/**
 * A context may follow what it applies to, so a JSON-LD parser holds a whole document in memory. This finds the main
 * list, which is the document itself or its `@graph`, and marks it about every `partSize` bytes. Each part can then be
 * parsed alone, inside all that surrounds the list. It gives nothing if there is no such list, or it does not end.
 */
export function outlineJson(blocks: Iterable<Uint8Array>, partSize: number): Mark[] {
  const marks: Mark[] = [];
  let at = -1;
  let line = 1;
  let depth = 0;
  let listDepth = 0;
  let lastMark = 0;
  let isInString = false;
  let isEscaped = false;
  /** How much of "@graph" the latest string has spelled, or -1 if it has strayed. */
  let spelled = -1;

  for (const block of blocks) {
    for (const byte of block) {
      at++;
      if (isInString) {
        isInString = isEscaped || byte !== QUOTE;
        isEscaped = !isEscaped && byte === BACKSLASH;
        if (isInString && spelled >= 0) spelled = byte === GRAPH_KEY[spelled] ? spelled + 1 : -1;
      } else if (byte === QUOTE) {
        isInString = true;
        spelled = 0;
      } else if (byte === NEWLINE) {
        line++;
      } else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
        const isMain = byte === OPEN_LIST && (depth === 0 || (depth === 1 && spelled === GRAPH_KEY.length));
        depth++;
        if (!isMain || listDepth > 0) continue;
        listDepth = depth;
        marks.push({ at, line });
      } else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) {
        if (depth-- === listDepth && listDepth > 0) return [...marks, { at, line }];
      } else if (byte === COMMA && depth === listDepth && at - lastMark >= partSize) {
        marks.push({ at, line });
        lastMark = at;
      }
    }
  }
  return [];
}
