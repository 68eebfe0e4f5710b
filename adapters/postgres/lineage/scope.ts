/** Resolves the names of columns as PostgreSQL does. */
import type { Alias, WindowDef } from 'libpg-query';
import { partsOf } from '../sql/parse.js';
import { type Catalog, columnOf, computed, either, type Table, type Trace, unknown, WHOLE } from './trace.js';

export interface Column {
  name: string;
  trace: Trace;
}

/** What a query or a part of FROM gives. */
export interface Rows {
  columns: Column[];
  /** There if it has further columns whose names are not known. It traces one of them. */
  other?: ((name: string) => Trace) | undefined;
  /** All its columns as one value, where that is known although their names are not. */
  row?: Trace;
  /** The tables that it reads, each as a whole. */
  whole: Trace;
}

/** What one statement has read, apart from what ends up in its result. */
export interface Reading {
  catalog: Catalog;
  /** What filters, joins, groups or sorts. */
  deciding: Trace[];
  /** Every column that it names. */
  named: Trace[];
}

export interface Scope {
  reading: Reading;
  /** The parts of FROM, by their aliases. */
  aliases: Map<string, Rows>;
  /** The same for bare names and for `*`, with each join as one. */
  from: Rows[];
  ctes: Map<string, Rows>;
  windows: WindowDef[];
  outer?: Scope;
}

const SYSTEM_COLUMNS = ['ctid', 'xmin', 'xmax', 'cmin', 'cmax', 'tableoid'];

export function openScope(reading: Reading, outer?: Scope): Scope {
  return { reading, outer, aliases: new Map(), from: [], ctes: new Map(outer?.ctes), windows: [] };
}

export function rowsOfTable(table: Table): Rows {
  return {
    columns: (table.columns ?? []).map((name) => ({ name, trace: columnOf(table, name) })),
    other: table.columns ? undefined : (name) => columnOf(table, name),
    whole: columnOf(table, WHOLE),
  };
}

/** Side by side, as after a join. */
export function beside(parts: Rows[]): Rows {
  const [open, ...more] = parts.flatMap(({ other }) => other ?? []);
  return {
    columns: parts.flatMap(({ columns }) => columns),
    other: more.length > 0 ? (name) => unknown(`it is not clear which table has the column "${name}"`) : open,
    whole: either(parts.map(({ whole }) => whole)),
  };
}

/** The first columns get these names, as in `AS t(a, b)`. */
export function renamed(rows: Rows, list: Alias['colnames']): Rows {
  const names = partsOf(list);
  const first = names.map((name, index) => ({ name, trace: columnAt(rows, index) }));
  return { ...rows, columns: [...first, ...rows.columns.slice(names.length)] };
}

export function columnAt({ columns, other }: Rows, index: number): Trace {
  return (other ? undefined : columns[index]?.trace) ?? unknown('the columns behind a * are not known');
}

export function columnNamed({ columns, other }: Rows, name: string): Trace | undefined {
  return columns.find((it) => it.name === name)?.trace ?? other?.(name);
}

export function findAlias(scope: Scope | undefined, name: string): Rows | undefined {
  return scope && (scope.aliases.get(name) ?? findAlias(scope.outer, name));
}

export function wholeRowOf({ columns, other, row }: Rows): Trace {
  if (row) return row;
  const traces = columns.map(({ trace }) => trace);
  return computed(other ? [...traces, unknown('the columns of a whole row are not known')] : traces);
}

/** A name such as `total`, `o.total` or `sales.orders.total`. A bare one may also be a whole row. */
export function resolve(scope: Scope, parts: string[]): Trace {
  const name = parts.at(-1) ?? '';
  const alias = parts.at(-2);
  if (SYSTEM_COLUMNS.includes(name)) return { sources: [] };
  const rows = alias === undefined ? undefined : findAlias(scope, alias);
  const found = alias === undefined ? resolveBare(scope, name) : rows && columnNamed(rows, name);
  return found ?? unknown(`the column "${parts.join('.')}" was not found`);
}

function resolveBare(scope: Scope, name: string): Trace | undefined {
  const levels: Rows[] = [];
  for (let level: Scope | undefined = scope; level; level = level.outer) levels.push(beside(level.from));
  const holder = levels.find(({ columns }) => columns.some((it) => it.name === name));
  if (holder) return columnNamed(holder, name);
  const row = findAlias(scope, name);
  return row ? wholeRowOf(row) : levels.find(({ other }) => other)?.other?.(name);
}
