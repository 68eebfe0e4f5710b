/** Collects changes to a text by their offsets in the original, and makes them all at once. */
export interface Splicer {
  /** The original, with each line ending in `\n`, so that offsets hold for both. */
  text: string;
  replace: (start: number, end: number, replacement: string) => void;
  lineStart: (offset: number) => number;
  /** Where the next line starts. */
  lineEnd: (offset: number) => number;
  columnOf: (offset: number) => number;
  /** Whether only indentation comes before it on its line. */
  startsLine: (offset: number) => boolean;
  result: () => string;
}

export function createSplicer(original: string): Splicer {
  const newline = /\r\n|\r|\n/.exec(original)?.[0] ?? '\n';
  const [, mark = '', body = ''] = /^(\uFEFF?)(.*)$/s.exec(original) ?? [];
  const isUnterminated = /[^\r\n]/.test(body.slice(-1));
  const whole = isUnterminated ? body + newline : body;
  const text = whole.replaceAll(/\r(?!\n)/g, '\n');
  const splices: { start: number; end: number; replacement: string }[] = [];
  const lineStart = (offset: number) => (offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1);

  return {
    text,
    lineStart,
    lineEnd: (offset) => text.indexOf('\n', offset) + 1 || text.length,
    columnOf: (offset) => offset - lineStart(offset),
    startsLine: (offset) => text.slice(lineStart(offset), offset).trim() === '',
    replace(start, end, replacement) {
      splices.push({ start, end, replacement: replacement.replaceAll('\n', newline) });
    },
    result() {
      let edited = '';
      let copied = 0;
      // Insertions at one offset keep their order, and go before a removal that starts there.
      for (const { start, end, replacement } of splices.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
        edited += whole.slice(copied, start) + replacement;
        copied = Math.max(copied, end);
      }
      edited += whole.slice(copied);
      return mark + (isUnterminated ? edited.replace(/(?:\r\n|\r|\n)$/, '') : edited);
    },
  };
}
