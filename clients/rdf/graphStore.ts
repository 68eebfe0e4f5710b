import { InputError } from '../../core/errors.js';
import type { Pieces } from '../../core/graph/pieces.js';
import type { Dataset, Query } from '../../core/graph/readQuery.js';
import { formatDuration } from '../../core/quantities.js';

export interface GraphVersion {
  /** The IRI of the named graph. */
  name: string;
  version: string;
  triples: number;
}

/** Its chunks are N-Triples under gzip. */
export type StoredGraph = GraphVersion & { chunks: Uint8Array[] };

export interface Question {
  query: Query;
  /** The media type of the answer. */
  type: string;
  /** The graphs that it asks for. Without them, it reads all that there are. */
  dataset: Dataset | undefined;
  graphs: string[];
}

/** A copy of the graph that answers SPARQL. It can be lost at any time, and is then filled again from the database. */
export interface GraphStore {
  /** Whether other processes write to it too, and it takes several queries at once. */
  isShared: boolean;
  /** The version of each graph that it holds. If that is the quicker way to what is `wanted`, it forgets all first. */
  versions: (wanted: GraphVersion[]) => Promise<Map<string, string>>;
  /** Takes in a graph that no query sees yet, so that `putGraph` will be quick. */
  stageGraph?: (graph: StoredGraph) => Promise<void>;
  putGraph: (graph: StoredGraph) => Promise<void>;
  dropGraph: (name: string) => Promise<void>;
  pieceKeys: () => Promise<string[]>;
  setPieces: (pieces: Pieces) => Promise<void>;
  /** From now on, `versions` has the platform's graph. */
  markPlatform: () => Promise<void>;
  answer: (question: Question) => Promise<string>;
  /** Gives its memory back, if that is ours. */
  forget?: () => Promise<void>;
  close: () => Promise<void>;
}

/** The query was sound, and took more than it may. */
export class QueryStoppedError extends InputError {}

export function tooSlow(queryTime: number): QueryStoppedError {
  return new QueryStoppedError(`The query was stopped after ${formatDuration(queryTime)} (limits.queryTime)`, {
    fix: 'Narrow it, and see that each of its patterns shares a variable with another.',
  });
}

export function tooManyRows(queryRows: number): InputError {
  return new InputError(`The result has more than ${queryRows} rows (limits.queryRows)`, {
    fix: 'Narrow the query, or page through it with ORDER BY, LIMIT and OFFSET.',
  });
}
