import { InputError } from '../../errors.js';
import type { Column, PastedTable } from './column.js';
import { readColumnDefinition, setDefault } from './readColumnDefinition.js';
import {
  closerOf,
  definitionsIn,
  phraseOf,
  type Piece,
  splitAtCommas,
  statementsIn,
  wordOf,
} from './sqlDefinitions.js';
import { type Token, tokenizeSql } from './tokenizeSql.js';

const TABLE_CLAUSE =
  /^(?:CONSTRAINT|LIKE|PRIMARY KEY|FOREIGN KEY|UNIQUE|(?:CHECK|EXCLUDE) (?:\(|USING)|FULLTEXT|SPATIAL|PERIOD FOR)(?: |$)/;

const CREATE_TABLE =
  /^CREATE (?:(?:OR|REPLACE|REFRESH|GLOBAL|LOCAL|TEMP|TEMPORARY|UNLOGGED|EXTERNAL|FOREIGN|TRANSIENT|VOLATILE|DYNAMIC|ICEBERG|HYBRID|MANAGED|STREAMING|LIVE|TRANSACTIONAL|SET|MULTISET|COLUMN|ROW) )*TABLE\b/;
const BEFORE_NAME = ['IF', 'NOT', 'EXISTS', 'ONLY'];
/** The statements of a dump that say nothing of a table's shape. */
const HARMLESS = /^(?:SET|SELECT|USE|DROP|BEGIN|COMMIT|COMMENT ON COLUMN|ALTER .* OWNER TO)\b/;
const LONGEST_QUOTE = 70;
const MOST_NOTES = 8;

/** The table as far as it has been read. */
interface Reading {
  sql: string;
  name: string;
  columns: Column[];
  leftOut: Token[][];
}

/** The first `CREATE TABLE` in the text, with what the statements around it add to it. */
export function readCreateTable(sql: string): PastedTable {
  const tokens = tokenizeSql(sql);
  const statements = statementsIn(tokens);
  const creation = statements.find((statement) => CREATE_TABLE.test(phraseOf(statement.slice(0, 8)))) ?? [];
  const { name, rest } = tableNamedIn(creation);
  const opener = columnListIn(rest);
  if (!opener)
    throw new InputError('The statement lists no columns', { fix: 'Paste one such as CREATE TABLE t (id INT).' });

  const { definitions, end } = definitionsIn(tokens, tokens.indexOf(opener));
  const options = creation.filter(({ start }) => start >= (tokens[end - 1]?.end ?? 0));
  const all = [...definitions, ...partitionsIn(options)];
  const columns = all.filter((pieces) => !isTableClause(pieces)).map((pieces) => readColumnDefinition(pieces, sql));
  const leftOut = [rest.slice(0, rest.indexOf(opener)), options].filter((part) => part.length > 0);
  const reading: Reading = { sql, name, columns, leftOut };
  for (const pieces of all.filter(isTableClause)) applyClause(pieces, reading);
  for (const statement of statements) if (statement !== creation) applyStatement(statement, reading);
  return { columns, notes: notesOf(reading) };
}

/** The name that follows the word TABLE, without its schema, and all that follows the name. */
function tableNamedIn(statement: Token[]): { name: string; rest: Token[] } {
  let at = statement.findIndex((token) => wordOf(token) === 'TABLE') + 1;
  while (BEFORE_NAME.includes(wordOf(statement[at]))) at++;
  while (['.', '-'].includes(wordOf(statement[at + 1]))) at += 2;
  return { name: statement[at]?.text.toLowerCase() ?? '', rest: statement.slice(at + 1) };
}

/** Snowflake allows clauses with brackets of their own before the columns. */
function columnListIn(tokens: Token[]): Token | undefined {
  for (let at = 0; at < tokens.length && !['AS', 'OF', 'LIKE', 'CLONE'].includes(wordOf(tokens[at])); at++) {
    if (wordOf(tokens[at]) !== '(') continue;
    if (!['BY', 'LINEAR', '=', 'TAG', 'ON'].includes(wordOf(tokens[at - 1]))) return tokens[at];
    at = closerOf(tokens, at);
  }
  return undefined;
}

/** Hive defines the columns that it partitions by after the others. */
function partitionsIn(tokens: Token[]): Piece[][] {
  const at = tokens.findIndex((token) => ['PARTITIONED', ';'].includes(wordOf(token)));
  if (phraseOf(tokens.slice(at, at + 3)) !== 'PARTITIONED BY (') return [];
  return definitionsIn(tokens, at + 2).definitions.filter(([, type]) => type?.kind === 'word');
}

/** `KEY name (a)` is an index, but `key VARCHAR(10)` is a column. */
function isTableClause(pieces: Piece[]): boolean {
  const firstInBrackets = pieces.find(({ inner }) => inner)?.inner?.[0];
  const isIndex =
    /^(?:KEY|INDEX) (?:\S+ )?\(/.test(phraseOf(pieces)) && !/^(?:\d+|max)$/i.test(firstInBrackets?.text ?? '0');
  return isIndex || TABLE_CLAUSE.test(phraseOf(pieces));
}

function applyClause(pieces: Piece[], { columns, leftOut }: Reading): void {
  const names = (pieces.find(({ inner }) => inner)?.inner ?? []).map(({ text }) => text.toLowerCase());
  const named = columns.filter(({ name }) => names.includes(name.toLowerCase()));
  const [only, another] = named;
  if (only && phraseOf(pieces).includes('PRIMARY KEY')) for (const column of named) column.isPrimaryKey = true;
  // Columns that are unique together are not so one by one.
  else if (only && !another && pieces.some((piece) => wordOf(piece) === 'UNIQUE')) only.isUnique = true;
  else leftOut.push(pieces);
}

function applyStatement(statement: Token[], reading: Reading): void {
  const phrase = phraseOf(statement.slice(0, 20));
  const { name, rest } = tableNamedIn(statement);
  if (phrase.startsWith('COMMENT ON COLUMN')) applyComment(statement, reading);
  if (HARMLESS.test(phrase)) return;
  if (!phrase.startsWith('ALTER TABLE') || name !== reading.name) reading.leftOut.push(statement);
  else for (const action of splitAtCommas(rest)) applyAlteration(action, reading);
}

/** A dump adds keys and defaults after the table. */
function applyAlteration(action: Piece[], reading: Reading): void {
  const [verb, ...pieces] = action.filter((piece, index) => index !== 1 || wordOf(piece) !== 'COLUMN');
  const [subject, ...change] = pieces;
  const column = wordOf(verb) === 'ALTER' ? columnNamed(subject, reading) : undefined;
  if (wordOf(verb) === 'ADD' && isTableClause(pieces)) applyClause(pieces, reading);
  else if (wordOf(verb) === 'ADD' && subject && !['IF', 'DEFAULT'].includes(wordOf(subject)))
    reading.columns.push(readColumnDefinition(pieces, reading.sql));
  else if (column && phraseOf(change).startsWith('SET DEFAULT ')) setDefault(column, change.slice(2), reading.sql);
  else if (column && phraseOf(change) === 'SET NOT NULL') column.isRequired = true;
  else reading.leftOut.push(action);
}

/** `COMMENT ON COLUMN table.name IS 'text'`, as PostgreSQL and Oracle write it. */
function applyComment(statement: Token[], reading: Reading): void {
  const at = statement.findIndex((token) => wordOf(token) === 'IS');
  const isOurs = statement[at - 3]?.text.toLowerCase() === reading.name;
  const column = isOurs ? columnNamed(statement[at - 1], reading) : undefined;
  if (column && statement[at + 1]?.kind === 'text') column.description = statement[at + 1]?.text;
}

function columnNamed(token: Token | undefined, { columns }: Reading): Column | undefined {
  return columns.find(({ name }) => name.toLowerCase() === token?.text.toLowerCase());
}

function notesOf({ sql, leftOut }: Reading): string[] {
  const notes = leftOut.slice(0, MOST_NOTES).map((tokens) => {
    const text = sql.slice(tokens[0]?.start, tokens.at(-1)?.end).replaceAll(/\s+/g, ' ');
    return `Left out: ${text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text}`;
  });
  return leftOut.length > MOST_NOTES
    ? [...notes, `Left out: ${leftOut.length - MOST_NOTES} more statements or clauses`]
    : notes;
}
