import { InputError } from '../../errors.js';

export interface Token {
  /** A `name` was in quotes or brackets, and a `text` in single quotes. */
  kind: 'word' | 'name' | 'text' | 'sign' | 'comment';
  text: string;
  line: number;
  /** Where it lies in the text. */
  start: number;
  end: number;
}

const CLOSERS = new Map([
  ['"', '"'],
  ['`', '`'],
  ["'", "'"],
  ['[', ']'],
]);
const WORD = /[\p{L}\p{N}\p{M}_$#@]+/uy;
const DOLLAR_QUOTE = /\$\w{0,63}\$/y;

/** The tokens of SQL in any common dialect. */
export function tokenizeSql(sql: string): Token[] {
  const tokens: Token[] = [];
  let at = 0;
  let line = 1;
  while (at < sql.length) {
    const { end, ...token } = nextToken(sql, at, line);
    if (token.kind !== 'sign' || token.text.trim() !== '') tokens.push({ ...token, line, start: at, end });
    for (; at < end; at++) if (sql[at] === '\n') line++;
  }
  return tokens;
}

function nextToken(sql: string, at: number, line: number): Omit<Token, 'line' | 'start'> {
  const first = sql.charAt(at);
  // A line that begins with a backslash is a command to psql.
  if (sql.startsWith('--', at) || (first === '\\' && (at === 0 || sql[at - 1] === '\n'))) {
    const end = sql.includes('\n', at) ? sql.indexOf('\n', at) : sql.length;
    return { kind: 'comment', text: sql.slice(at + 2, end).trim(), end };
  }
  if (sql.startsWith('/*', at)) {
    const end = sql.indexOf('*/', at + 2);
    if (end < 0) throw unclosed('/*', line);
    return { kind: 'comment', text: sql.slice(at + 2, end).trim(), end: end + 2 };
  }
  DOLLAR_QUOTE.lastIndex = at;
  const [dollars] = DOLLAR_QUOTE.exec(sql) ?? [];
  const bodyEnd = dollars ? sql.indexOf(dollars, at + dollars.length) : -1;
  if (dollars && bodyEnd >= 0)
    return { kind: 'text', text: sql.slice(at + dollars.length, bodyEnd), end: bodyEnd + dollars.length };

  // `[]` and `[3]` make an array, where any other brackets hold a name.
  const isArrayMark = first === '[' && /^\[\d*\]/.test(sql.slice(at, at + 12));
  const closer = isArrayMark ? undefined : CLOSERS.get(first);
  if (closer) return { kind: first === "'" ? 'text' : 'name', ...quoted(sql, at, closer, line) };

  WORD.lastIndex = at;
  const [word] = WORD.exec(sql) ?? [];
  return { kind: word ? 'word' : 'sign', text: word ?? first, end: at + (word ?? first).length };
}

/** A quote is escaped by doubling it. MySQL and Hive write `\'`, where standard SQL would have ended the text. */
function quoted(sql: string, start: number, closer: string, line: number): { text: string; end: number } {
  let text = '';
  for (let at = start + 1; at < sql.length; at++) {
    const isDoubled = sql[at] === closer && sql[at + 1] === closer;
    const isEscaped = closer === "'" && sql.startsWith("\\'", at) && /^[\p{L}\p{N}]/u.test(sql.charAt(at + 2));
    if (isDoubled || isEscaped) at++;
    else if (sql[at] === closer) return { text, end: at + 1 };
    text += sql.charAt(at);
  }
  throw unclosed(sql.charAt(start), line);
}

export function unclosed(opener: string, line: number): InputError {
  return new InputError(`The ${opener} in line ${line} is never closed`, { fix: 'Paste the whole statement.' });
}
