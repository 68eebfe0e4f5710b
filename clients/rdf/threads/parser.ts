/** The thread that reads one source's file: first all its triples, then the concepts among them. */
import { gzipSync } from 'node:zlib';
import { collectConcepts, type ConceptRow } from '../../../core/graph/collectConcepts.js';
import { termsIn } from '../../../core/graph/triples.js';
import { serveCalls } from '../../openThread.js';
import { type RdfFile, readQuads } from './readQuads.js';

const CHUNK_SIZE = 2 * 1024 * 1024;
const CONCEPTS_AT_ONCE = 5_000;

let quads: Iterator<string, undefined> | undefined;
let concepts = collectConcepts();
let rows: Iterator<ConceptRow, undefined> | undefined;

const parser = {
  open({ searchPredicates, ...source }: RdfFile & { searchPredicates?: string[] }): void {
    quads = readQuads(source);
    concepts = collectConcepts(searchPredicates);
  },

  /** The next triples as N-Triples under gzip. A source's own named graphs are merged. */
  nextChunk(): { data: Uint8Array<ArrayBuffer>; triples: number } | undefined {
    let text = '';
    let triples = 0;
    while (text.length < CHUNK_SIZE) {
      const line = quads?.next().value;
      if (line === undefined) break;
      const terms = termsIn(line);
      concepts.add(...terms);
      text += `${terms.join(' ')} .\n`;
      triples++;
    }
    return triples === 0 ? undefined : { data: new Uint8Array(gzipSync(text, { level: 3 })), triples };
  },

  /** The next concepts as JSON. */
  nextConcepts(): string | undefined {
    rows ??= concepts.rows();
    const some: ConceptRow[] = [];
    while (some.length < CONCEPTS_AT_ONCE) {
      const row = rows.next().value;
      if (!row) break;
      some.push(row);
    }
    return some.length === 0 ? undefined : JSON.stringify(some);
  },
};

export type Parser = typeof parser;

serveCalls(parser);
