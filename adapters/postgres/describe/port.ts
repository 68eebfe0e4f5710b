/** What an output port's component says about its view. */
import { type Component, type Problem, type Static, Type } from '../../../adapters-sdk/index.js';
import { defaultNameOf, keyOf, problemsOfNames } from '../names.js';
import type { Settings } from '../settings.js';
import { identifier, parseStatements } from '../sql/parse.js';
import { columnListIn, promisedColumnsOf } from './contractOf.js';
import type { ListedColumn } from './listedTable.js';
import { type ColumnMask, describeMasks } from './masks.js';
import { followRenames, type Rename } from './migrate.js';
import { readRowRules, RowRule } from './rowRules.js';
import type { Storage } from './storage.js';

const Text = Type.String({ minLength: 1 });

export const PortSpecific = Type.Object(
  {
    view: Type.Optional(Text),
    /** The view reads `table`, or `query`, or else the only table among the port's dependencies. */
    table: Type.Optional(Text),
    query: Type.Optional(Text),
    /** The column of that which each of the port's columns shows, where their names differ. */
    columns: Type.Optional(Type.Record(Type.String(), Text)),
    /** The ids of the products whose workloads may read it. */
    readers: Type.Optional(Type.Array(Type.String())),
    /** With any rule here, a reader sees only the rows of the rules that name them. */
    rows: Type.Optional(Type.Array(RowRule)),
  },
  { additionalProperties: false },
);
export type PortSpecific = Static<typeof PortSpecific>;

export interface Port {
  kind: 'outputport';
  key: string;
  component: Component;
  specific: PortSpecific;
  view: string;
  /** What follows FROM. */
  source: string;
  /** Without any, it shows all of its source's. */
  columns: ListedColumn[];
  /** Those of the columns of the tables that it reads. */
  renames: Rename[];
  /** By the names of its columns. */
  masks: Map<string, ColumnMask>;
  rules: RowRule[];
  problems: Problem[];
  warnings: Problem[];
}

export function viewOf({ specific, component }: Pick<Port, 'specific' | 'component'>): string {
  return specific.view ?? defaultNameOf(component);
}

/** `storages` are those among its dependencies. */
export function describePort(
  component: Component,
  specific: PortSpecific,
  { storages, ties }: { storages: Storage[]; ties: Settings['masks'] },
): Port {
  const view = viewOf({ component, specific });
  const columns = promisedColumnsOf(component, view);
  const { query } = specific;
  const tables = storages.flatMap(({ declared }) => declared.filter(({ isTable }) => isTable).map(({ name }) => name));
  const table = specific.table ?? (query === undefined && tables.length === 1 ? tables[0] : undefined);
  const select = query === undefined ? undefined : readQuery(query);
  const isUnclear = (table === undefined) === (query === undefined);
  const strangers = Object.keys(specific.columns ?? {}).filter((name) => !columns.some((it) => it.name === name));
  const masking = describeMasks({ component, view, columns }, ties);
  // eslint-disable-next-line no-restricted-properties -- These are rules, and no query's result.
  const { rules, problems: ofRules } = readRowRules(specific.rows ?? [], specific.readers ?? []);

  return {
    kind: 'outputport',
    key: keyOf(component),
    component,
    specific,
    view,
    source: select ? `(${select.text}\n) source` : identifier(table ?? ''),
    columns,
    renames: storages
      .flatMap(({ migrate }) => migrate.renames)
      .filter((it) => it.column && it.table === (table ?? it.table)),
    masks: masking.masks,
    rules,
    problems: [
      ...columnListIn(component).problems,
      ...problemsOfNames([view], 'view'),
      ...problemsOfNames(
        columns.map(({ name }) => name),
        'column',
      ),
      ...(select?.problems ?? []),
      ...(isUnclear
        ? [
            {
              message: 'It is not clear what the view reads',
              field: 'specific',
              solution: 'Give either specific.table or specific.query.',
            },
          ]
        : []),
      ...strangers.map((name) => ({
        message: `specific.columns names "${name}", which is no column of the contract`,
        field: 'specific.columns',
        solution: "Write it as { the port's name: the table's name }.",
      })),
      ...masking.problems,
      ...ofRules,
    ],
    warnings: masking.warnings,
  };
}

/** The query that gives these columns of the port, when its source has the columns `available`. It hides nothing. */
export function queryOf(port: Port, names: string[], available: string[]): string {
  const list = names.map((name) => {
    const shown = sourceColumnOf(port, name, available);
    return shown === name ? identifier(name) : `${identifier(shown)} AS ${identifier(name)}`;
  });
  return `SELECT ${list.join(', ') || '*'} FROM ${port.source}`;
}

/** The column of its source that a column of the port shows. */
export function sourceColumnOf({ specific, renames }: Port, name: string, available: string[]): string {
  const stated = specific.columns && Object.hasOwn(specific.columns, name) ? specific.columns[name] : undefined;
  return stated ?? followRenames(renames, name, (it) => available.includes(it));
}

function readQuery(query: string): { text: string; problems: Problem[] } {
  const { statements, fault } = parseStatements(query);
  const [only, another] = statements;
  if (only && !another && 'SelectStmt' in only.tree) return { text: only.text, problems: [] };
  const message = fault ? `specific.query, line ${fault.line}: ${fault.message}` : 'specific.query is not one SELECT';
  return { text: query, problems: [{ message, field: 'specific.query', solution: 'Correct the SQL.' }] };
}
