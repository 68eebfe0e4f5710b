/** Cuts SQL's tokens into statements, and a statement's list into the definitions between its commas. */
import { type Token, unclosed } from './tokenizeSql.js';

/** One part of a definition. What lies in further brackets is nested, and a comment beside it is its `remark`. */
export type Piece = Token & { inner?: Token[]; remark?: string };

/** A bare word in upper case, or a sign. Quoted things give nothing, so they are never taken for keywords. */
export function wordOf(token: Token | undefined): string {
  return token?.kind === 'word' || token?.kind === 'sign' ? token.text.toUpperCase() : '';
}

export function phraseOf(pieces: Piece[]): string {
  return pieces.map((piece) => wordOf(piece) || '?').join(' ');
}

/** Without comments. SQL Server's scripts end a statement with GO, or not at all. */
export function statementsIn(tokens: Token[]): Token[][] {
  const statements: Token[][] = [[]];
  for (const [index, token] of tokens.entries()) {
    const word = wordOf(token);
    const isOwnLine = tokens[index - 1]?.line !== token.line;
    const isEnd =
      word === ';' ||
      (word === 'GO' &&
        isOwnLine &&
        tokens[index + 1]?.line !== token.line &&
        ![',', '('].includes(wordOf(tokens[index - 1])));
    if (isEnd || (isOwnLine && /^(?:CREATE |ALTER TABLE$)/.test(phraseOf(tokens.slice(index, index + 2)))))
      statements.push([]);
    if (!isEnd && token.kind !== 'comment') statements.at(-1)?.push(token);
  }
  return statements.filter((statement) => statement.length > 0);
}

/** Splits the list that opens at `start` at its own commas. */
export function definitionsIn(tokens: Token[], start: number): { definitions: Piece[][]; end: number } {
  const definitions: Piece[][] = [[]];
  for (let at = start + 1; at < tokens.length; at++) {
    const token = tokens[at] as Token;
    const current = definitions.at(-1) ?? [];
    const word = wordOf(token);
    if (word === ')') return { definitions: definitions.filter((it) => it.length > 0), end: at + 1 };
    if (word === ',') definitions.push([]);
    else if (word === '(' || (word === '<' && current.length === 2)) {
      const close = closerOf(tokens, at);
      const inner = tokens.slice(at + 1, close).filter(({ kind }) => kind !== 'comment');
      current.push({ ...token, inner, end: tokens[close]?.end ?? token.end });
      at = close;
    } else if (token.kind !== 'comment') current.push({ ...token });
    else {
      // A comment describes the column in whose line it stands, before or after the comma.
      const last = current.at(-1) ?? definitions.at(-2)?.at(-1);
      if (last?.line === token.line) last.remark = token.text;
    }
  }
  throw unclosed('(', tokens[start]?.line ?? 1);
}

/** As `definitionsIn`, for a list that no brackets enclose. */
export function splitAtCommas(tokens: Token[]): Piece[][] {
  const bracket = (text: string): Token => ({ kind: 'sign', text, line: tokens[0]?.line ?? 1, start: 0, end: 0 });
  return definitionsIn([bracket('('), ...tokens, bracket(')')], 0).definitions;
}

export function closerOf(tokens: Token[], start: number): number {
  const opener = wordOf(tokens[start]);
  let depth = 0;
  for (let at = start; at < tokens.length; at++) {
    const word = wordOf(tokens[at]);
    if (word === opener) depth++;
    if (word === (opener === '(' ? ')' : '>') && --depth === 0) return at;
  }
  throw unclosed(opener, tokens[start]?.line ?? 1);
}
