/** The one door to PostgreSQL's own parser. It counts places in bytes. */
import { hasSqlDetails, loadModule, type Node, parseSync, scanSync, type ScanToken } from 'libpg-query';
import { quote } from '../names.js';

await loadModule();

export interface Statement {
  text: string;
  /** Where it starts in the whole text, from 1. */
  line: number;
  /** Where it starts in the whole text, in bytes. The places in `tree` count from the same origin. */
  offset: number;
  tree: Node;
}

export interface SqlFault {
  message: string;
  line: number;
}

type NodeName<Each = Node> = Each extends unknown ? keyof Each : never;
type NodeOf<Name extends NodeName> = Extract<Node, Record<Name, unknown>>[Name];

export function parseStatements(sql: string): { statements: Statement[]; fault?: SqlFault } {
  if (sql.trim() === '') return { statements: [] };
  if (sql.includes('\0')) {
    return { statements: [], fault: { message: 'it holds a NUL character', line: lineAt(sql, sql.indexOf('\0')) } };
  }
  try {
    return { statements: split(sql) };
  } catch (error) {
    if (!hasSqlDetails(error)) throw error;
    return {
      statements: [],
      fault: { message: error.message, line: lineAt(sql, error.sqlDetails?.cursorPosition ?? 0) },
    };
  }
}

function split(sql: string): Statement[] {
  const bytes = Buffer.from(sql);
  const statements: Statement[] = [];
  let line = 1;
  let counted = 0;
  for (const { stmt: tree, stmt_location: offset = 0, stmt_len: length } of parseSync(sql).stmts ?? []) {
    for (; counted < offset; counted++) if (bytes[counted] === 0x0a) line++;
    if (tree) statements.push({ text: bytes.toString('utf8', offset, length && offset + length), line, offset, tree });
  }
  return statements;
}

/** The line of a character, from 1. */
export function lineAt(text: string, index: number): number {
  return text.slice(0, index).split('\n').length;
}

/** The text without its comments, if it is one expression and nothing more. It can then stand in parentheses. */
export function asExpression(text: string): string | undefined {
  const isOneValue = (sql: string) => {
    const [only, another] = parseStatements(sql).statements;
    if (!only || another || !('SelectStmt' in only.tree)) return false;
    const { targetList = [], op, limitOption, ...clauses } = only.tree.SelectStmt;
    return targetList.length === 1 && Object.keys(clauses).length === 0;
  };
  if (!isOneValue(`SELECT ${text}`) || !isOneValue(`SELECT (${text}\n)`)) return undefined;
  return replaceTokens(text, ({ tokenName }) => (tokenName.endsWith('_COMMENT') ? ' ' : undefined)).trim();
}

/** All nodes of one kind, at any depth. */
export function nodesIn<Name extends NodeName>(tree: unknown, name: Name): NodeOf<Name>[] {
  return fieldsIn(tree, name) as NodeOf<Name>[];
}

/** The values of all fields of one name, at any depth. */
export function fieldsIn(tree: unknown, name: string): unknown[] {
  if (typeof tree !== 'object' || tree === null) return [];
  return Object.entries(tree).flatMap(([key, value]: [string, unknown]) => [
    ...(key === name ? [value] : []),
    ...fieldsIn(value, name),
  ]);
}

/** The parts of a dotted name. */
export function partsOf(name: unknown): string[] {
  return nodesIn(name, 'String').map(({ sval = '' }) => sval);
}

/** Every name that the SQL mentions outside its strings. */
export function namesIn(sql: string): Set<string> {
  return new Set(scanSync(sql).tokens.flatMap((token) => nameOf(token) ?? []));
}

/** Puts other SQL in place of the columns that an expression or an index's definition names. */
export function replaceColumns(sql: string, replacement: (column: string) => string | undefined): string {
  return replaceTokens(sql, (token, before, after) => {
    const name = nameOf(token);
    const isColumn = !/^(?:::|\.|collate|using|as)$/i.test(before) && !/^[(.']/.test(after);
    return name !== undefined && isColumn ? replacement(name) : undefined;
  });
}

/** Puts a schema before each of the names that has none. */
export function qualifyNames(sql: string, schemaOf: (name: string) => string | undefined): string {
  return replaceTokens(sql, (token, before, after) => {
    const schema = before === '.' || after === '.' ? undefined : schemaOf(nameOf(token) ?? '');
    return schema && `${identifier(schema)}.${token.text}`;
  });
}

/** Casts to another type wherever the SQL casts to `type`. */
export function replaceCasts(sql: string, type: string, replacement: string): string {
  return replaceTokens(sql, (token, before) =>
    /^(?:::|as)$/i.test(before) && nameOf(token) === type ? replacement : undefined,
  );
}

/** For reserved words, written here in small letters. */
export function replaceKeywords(sql: string, keywords: string[], replacement: string): string {
  return replaceTokens(sql, ({ text }) => (keywords.includes(text.toLowerCase()) ? replacement : undefined));
}

function replaceTokens(
  sql: string,
  replace: (token: ScanToken, before: string, after: string) => string | undefined,
): string {
  const bytes = Buffer.from(sql);
  const { tokens } = scanSync(sql);
  let result = '';
  let end = 0;
  for (const [index, token] of tokens.entries()) {
    const replacement = replace(token, tokens[index - 1]?.text ?? '', tokens[index + 1]?.text ?? '');
    if (replacement === undefined) continue;
    result += bytes.toString('utf8', end, token.start) + replacement;
    end = token.end;
  }
  return result + bytes.toString('utf8', end);
}

function nameOf({ text, tokenName, keywordName }: ScanToken): string | undefined {
  if (text.startsWith('"')) return text.slice(1, -1).replaceAll('""', '"');
  const isName = tokenName === 'IDENT' || ['UNRESERVED_KEYWORD', 'COL_NAME_KEYWORD'].includes(keywordName);
  return isName ? text.replaceAll(/[A-Z]/g, (letter) => letter.toLowerCase()) : undefined;
}

const keywords = new Map<string, boolean>();

/** A name as PostgreSQL writes it: in quotes only where it needs them. */
export function identifier(name: string): string {
  if (!/^[a-z_][a-z0-9_]*$/.test(name)) return quote(name);
  if (/\d/.test(name)) return name;
  if (!keywords.has(name)) keywords.set(name, (scanSync(name).tokens[0]?.keywordKind ?? 0) > 1);
  return keywords.get(name) ? quote(name) : name;
}

/** The same for SQL that differs only in its spaces, its comments and the case of its words. */
export function spellingOf(sql: string): string {
  const tokens = scanSync(sql).tokens.filter(({ tokenName }) => !tokenName.endsWith('_COMMENT'));
  return tokens
    .map((token) => nameOf(token) ?? (token.keywordKind > 0 ? token.text.toLowerCase() : token.text))
    .join(' ');
}
