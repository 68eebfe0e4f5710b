/** A table that a contract describes, as a list of columns or as an object of ODCS, and the SQL that makes it. */
import type { Problem } from '../../../adapters-sdk/index.js';
import { literal, problemsOfNames } from '../names.js';
import { asExpression, identifier, nodesIn, parseStatements } from '../sql/parse.js';
import { words } from '../structure/definitions.js';

export interface ListedTable {
  name: string;
  columns: ListedColumn[];
  primaryKey: string[];
  /** Whether the contract states the order of the primary key. Otherwise a table keeps the order that it has. */
  isKeyOrdered: boolean;
  unique: string[][];
  foreignKeys: ForeignKey[];
  /** What the contract says about it, and no table enforces. */
  unenforced: string[];
}

export interface ListedColumn {
  name: string;
  /** In any of PostgreSQL's spellings. It is undefined if the contract names none that is known. */
  type: string | undefined;
  isRequired: boolean;
  default?: unknown;
  /** The values of an ENUM. */
  values?: string[];
}

export interface ForeignKey {
  columns: string[];
  table: string;
  references: string[];
}

export function createTableOf({ name, columns, primaryKey, unique }: ListedTable): string {
  const keys = [
    ...(primaryKey.length > 0 ? [`PRIMARY KEY ${listOf(primaryKey)}`] : []),
    ...unique.map((key) => `UNIQUE ${listOf(key)}`),
  ];
  return `CREATE TABLE ${identifier(name)} (${[...columns.map(clauseOf), ...keys].join(', ')})`;
}

export function foreignKeyStatementsOf({ name, foreignKeys }: ListedTable): string[] {
  return foreignKeys.map(
    ({ columns, table, references }) =>
      `ALTER TABLE ${identifier(name)} ADD FOREIGN KEY ${listOf(columns)} REFERENCES ${identifier(table)} ${listOf(references)}`,
  );
}

export function problemsOfTable({ name, columns, primaryKey, unique, foreignKeys }: ListedTable): Problem[] {
  const names = columns.map((column) => column.name);
  const keyed = [primaryKey, ...unique, ...foreignKeys.map((key) => key.columns)].flat();
  return [
    ...problemsOfNames(names, 'column'),
    ...keyed
      .filter((column) => !names.includes(column))
      .map((column) => ({
        message: `A key of "${name}" names "${column}", which is none of its columns`,
        solution: 'Correct the key.',
      })),
  ];
}

/** Those that are not one SQL expression. Other tools write a default as bare text, so this is no error. */
export function unusableDefaultsOf({ columns }: ListedTable): Problem[] {
  return columns
    .filter((column) => column.default != null && defaultOf(column) === undefined)
    .map(({ name }) => ({
      message: `The default of the column "${name}" is no SQL value, and is not applied`,
      solution: `Write it as SQL, in which text has its own quotes: now(), or "'standard'".`,
    }));
}

export function hasKey({ primaryKey, unique }: ListedTable, columns: string[]): boolean {
  return [primaryKey, ...unique].some((key) => isSameSet(key, columns));
}

export function isSameSet(a: string[] = [], b: string[] = []): boolean {
  return a.length === b.length && a.every((name) => b.includes(name));
}

function clauseOf(column: ListedColumn): string {
  const name = identifier(column.name);
  const initial = defaultOf(column);
  return words(
    name,
    column.type,
    initial && `DEFAULT (${initial})`,
    column.isRequired && 'NOT NULL',
    column.values && `CHECK (${name} IN (${column.values.map(literal).join(', ')}))`,
  );
}

function defaultOf({ default: given }: ListedColumn): string | undefined {
  if (typeof given === 'number' || typeof given === 'boolean') return String(given);
  if (given === '') return "''";
  const expression = typeof given === 'string' ? asExpression(given) : undefined;
  const isWord = nodesIn(parseStatements(`SELECT ${expression ?? ''}`).statements, 'ColumnRef').length > 0;
  return isWord ? undefined : expression;
}

function listOf(names: string[]): string {
  return `(${names.map(identifier).join(', ')})`;
}
