/** Where values come from, while SQL is being read. */
import type { LineageSource } from '../../../adapters-sdk/index.js';

/** A table, a view or a port. It stays the same object when SQL renames it. */
export interface Table {
  name: string;
  /** The id of the port that it is. */
  port?: string | undefined;
  /** In their order. Undefined if they are not known. */
  columns: string[] | undefined;
  /** Its name with its schema, if it is neither the product's nor a port. */
  outsideName?: string | undefined;
  /** Nothing has that name yet, so it may as well be a port. */
  isMissing?: boolean;
}

/** What the names in SQL stand for. */
export interface Catalog {
  find: (schema: string | undefined, name: string) => Table;
  /** Whether a function may read or write tables. */
  isOpaque: (name: string) => boolean;
}

export interface Source {
  table: Table;
  column: string;
  copied: boolean;
}

export interface Trace {
  sources: Source[];
  /** Why there may be more. */
  unknown?: string | undefined;
}

export const WHOLE: LineageSource['column'] = '*';
export const CONSTANT: Trace = { sources: [] };

export function columnOf(table: Table, column: string): Trace {
  if (table.isMissing) return unknown(`"${table.name}" was not found`);
  return { sources: [{ table, column, copied: column !== WHOLE }] };
}

export function unknown(reason: string): Trace {
  return { sources: [], unknown: reason };
}

/** A value that is any one of these, as in a UNION. */
export function either(traces: Trace[]): Trace {
  const byTable = new Map<Table, Map<string, Source>>();
  for (const source of traces.flatMap(({ sources }) => sources)) {
    const columns = byTable.get(source.table) ?? new Map<string, Source>();
    if (columns.get(source.column)?.copied !== false) columns.set(source.column, source);
    byTable.set(source.table, columns);
  }
  return {
    sources: [...byTable.values()].flatMap((columns) => [...columns.values()]),
    unknown: traces.find((trace) => trace.unknown)?.unknown,
  };
}

/** A value that is worked out from these. */
export function computed(traces: Trace[]): Trace {
  const all = either(traces);
  return { ...all, sources: all.sources.map((source) => ({ ...source, copied: false })) };
}
