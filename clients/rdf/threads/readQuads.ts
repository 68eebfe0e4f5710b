import { statSync } from 'node:fs';
import { messageOf } from '../../../core/errors.js';
import { RDF_TYPES, type RdfFormat } from '../../../core/graph/formats.js';
import { outlineJson } from './outlineJson.js';
import { type Owned, parse } from './oxigraph.js';
import { readBytes, readText } from './readBytes.js';

export interface RdfFile {
  file: string;
  format: RdfFormat;
  /** What relative IRIs are resolved against. */
  base: string;
}

type Quads = Owned & { next: () => Owned & { value?: Owned & { toString: () => string } } };

const PART_SIZE = 1024 * 1024;
const GLANCE = 65_536;
/** A key that means something with no context: a keyword that begins a graph or a node, or an IRI. Errors have `@type` too. */
const JSON_LD_KEY = /(?<!\\)"(?:@(?:context|graph|id|included)|[\w+.-]{1,64}:[^\s"]*)"\s*:/;

/** Each statement of a file as a line of N-Quads, without its dot. oxigraph has no way to load a remote context. */
export function* readQuads(source: RdfFile): Generator<string, undefined> {
  const { file, format } = source;
  const { size } = statSync(file);
  const opening = readText(file, 0, 3);
  if (/\0|^\uFFFD{2}/.test(opening)) throw new Error('It is not UTF-8 text, as it must be');
  const start = opening === '\uFEFF' ? 3 : 0;
  if (format === 'jsonld') return yield* readJsonLd(source, size);
  yield* linesOf(readBytes(file, start, size), source);
  if (format === 'rdfxml') requireClosedRoot(file, size);
}

function* linesOf(blocks: Iterable<Uint8Array>, { format, base }: RdfFile): Generator<string, undefined> {
  const quads = parse(blocks, { format: RDF_TYPES[format], base_iri: base }) as unknown as Quads;
  for (;;) {
    const step = quads.next();
    const quad = step.value;
    step.free();
    if (!quad) break;
    yield quad.toString();
    quad.free();
  }
  quads.free();
}

function* readJsonLd(source: RdfFile, size: number): Generator<string, undefined> {
  const { file } = source;
  // A context stands at one end of its document, so the middle of a long one need not be read.
  refuseOtherJson(readText(file, 0, GLANCE) + readText(file, Math.max(GLANCE, size - GLANCE), size));
  const marks = outlineJson(readBytes(file, 0, size), PART_SIZE);
  const first = marks[0];
  const last = marks.at(-1);
  if (!first || !last || marks.length === 2) return yield* linesOf(readBytes(file, 0, size), source);

  const head = [...readBytes(file, 0, first.at + 1)];
  const tail = [...readBytes(file, last.at, size)];
  for (const [index, from] of marks.slice(0, -1).entries()) {
    try {
      yield* linesOf([...head, ...readBytes(file, from.at + 1, marks[index + 1]?.at ?? size), ...tail], source);
    } catch (error) {
      if (index === 0 || !(error instanceof Error)) throw error;
      // The parser has counted lines and columns in this part alone.
      const shifted = (_place: string, line: string) => `line ${Number(line) + from.line - first.line}:`;
      error.message = messageOf(error).replace(/line (\d+)[^:]*:/, shifted);
      throw error;
    }
  }
}

/** To JSON-LD, `{"error": "…"}` is an empty graph. Taking it for one would wipe the source's triples. */
function refuseOtherJson(text: string): void {
  const isEmpty = /^\s*(?:\{\s*\}|\[\s*\])\s*$/.test(text);
  if (!isEmpty && !JSON_LD_KEY.test(text)) throw new Error('It has no "@context", "@graph" or "@id"');
}

/** oxigraph takes XML that ends between two descriptions for complete. */
function requireClosedRoot(file: string, size: number): void {
  const withoutRemarks = (text: string) => text.replaceAll(/<!--.*?(?:-->|$)|<\?.*?(?:\?>|$)/gs, '');
  const [, root, rest = ''] = /<([^\s!/>]+)([^>]*)>/.exec(withoutRemarks(readText(file, 0, PART_SIZE))) ?? [];
  if (root === undefined) throw new Error('It has no XML element');
  const [, closed] = /<\/([^\s<>]+)\s*>$/.exec(withoutRemarks(readText(file, size - GLANCE, size)).trimEnd()) ?? [];
  if (closed !== root && !rest.endsWith('/')) throw new Error(`It ends before </${root}>`);
}
