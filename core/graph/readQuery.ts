/** What must be known of a SPARQL query before a store gets it. Its grammar is left to the store. */
import { InputError } from '../errors.js';
import type { Place } from '../findings.js';

export interface Query {
  text: string;
  /** What it answers with: SELECT gives rows, ASK a boolean, and CONSTRUCT and DESCRIBE a graph. */
  gives: 'rows' | 'boolean' | 'graph';
  /** What it names with FROM and FROM NAMED, if it has either. */
  dataset?: Dataset;
  tokens: Token[];
}

export interface Dataset {
  merged: string[];
  named: string[];
}

interface Token {
  text: string;
  /** In upper case, if it is a bare word. */
  keyword: string | undefined;
  at: number;
  /** How many braces are open around it. */
  depth: number;
}

const LONGEST = 1_000_000;
const DEEPEST = 100;
const FORMS = { SELECT: 'rows', ASK: 'boolean', CONSTRUCT: 'graph', DESCRIBE: 'graph' } as const;
const UPDATES = ['INSERT', 'DELETE', 'LOAD', 'CLEAR', 'CREATE', 'DROP', 'COPY', 'MOVE', 'ADD', 'WITH'];

/** A string that is never closed still matches, which keeps the time linear. */
const TOKEN = new RegExp(
  [
    /#[^\r\n]*/,
    /(?<fence>"""|''')(?:[^\\]|\\.?)*?(?:\k<fence>|$)/,
    /"(?:[^"\\\r\n]|\\.)*"?|'(?:[^'\\\r\n]|\\.)*'?/,
    /<[^<>"{}|^`\s]*>/,
    /[?$@][\p{L}\p{N}_]+/u,
    /(?:[\p{L}_][\p{L}\p{N}_.-]{0,100})?:(?:[\p{L}\p{N}_.:%-]|\\.)*/u,
    /(?<word>[A-Za-z_]+)/,
    /\d+|\S/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gsu',
);

/** Refuses updates, and whatever would have a store call another. */
export function readQuery(text: string): Query {
  if (text.length > LONGEST) throw new InputError(`A query has at most ${LONGEST} characters`, { fix: 'Split it.' });
  const tokens = tokensOf(text);
  // Some stores undo escapes before they read anything else.
  const unescaped = text.replaceAll(/\\(?:u|U0000)00([2-7][\da-f])/gi, (_all, code: string) =>
    String.fromCharCode(parseInt(code, 16)),
  );
  if (tokens.some(callsService) || (unescaped !== text && tokensOf(unescaped).some(callsService))) {
    throw new InputError('SERVICE is not allowed: a query reads this graph alone', {
      fix: 'Add the other graph under kgm.sources.',
    });
  }

  const opening = tokens.find(({ keyword }) => keyword && !['PREFIX', 'BASE', 'VERSION'].includes(keyword))?.keyword;
  if (UPDATES.includes(opening ?? '')) {
    throw new InputError(`The graph is read-only, so ${opening ?? ''} is not allowed`, {
      fix: 'Change the source, and have it ingested.',
    });
  }
  const gives = Object.entries(FORMS).find(([form]) => opening?.startsWith(form))?.[1];
  if (gives) return { text, gives, dataset: datasetOf(tokens), tokens };
  throw new InputError('The text is no SPARQL query', { fix: 'Begin with SELECT, ASK, CONSTRUCT or DESCRIBE.' });
}

/** The query's text, changed so that it gives at most so many rows. */
export function limitedTo({ text, gives, tokens }: Query, rows: number): string {
  if (gives !== 'rows') return text;
  const outer = tokens.filter(({ depth }) => depth === 0);
  const given = outer.find((_token, index) => outer[index - 1]?.keyword === 'LIMIT');
  if (given) {
    const isTooMany = Number(given.text) > rows;
    return isTooMany ? `${text.slice(0, given.at)}${rows}${text.slice(given.at + given.text.length)}` : text;
  }
  const end = outer.find(({ keyword }) => keyword === 'VALUES')?.at ?? text.length;
  return `${text.slice(0, end)}\nLIMIT ${rows} ${text.slice(end)}`;
}

/** The first prefix that the query uses and does not declare, and where. */
export function undeclaredPrefixOf({ text, tokens }: Query): { prefix: string; place: Place } | undefined {
  const declared = prefixesOf(tokens);
  for (const token of tokens) {
    const prefix = prefixOf(token);
    if (prefix === undefined || prefix === '_' || declared.has(prefix)) continue;
    const lines = text.slice(0, token.at).split('\n');
    return { prefix, place: { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 } };
  }
  return undefined;
}

function tokensOf(query: string): Token[] {
  const tokens: Token[] = [];
  let depth = 0;
  let brackets = 0;
  for (const { 0: text, index: at, groups } of query.matchAll(TOKEN)) {
    if (text.startsWith('#')) continue;
    if (text === '}') depth--;
    tokens.push({ text, at, depth, keyword: groups?.word?.toUpperCase() });
    if (text === '{') depth++;
    if (text === '(' || text === '[') brackets++;
    if (text === ')' || text === ']') brackets--;
    if (depth + brackets > DEEPEST)
      throw new InputError(`A query nests at most ${DEEPEST} brackets`, { fix: 'Flatten it.' });
  }
  return tokens;
}

/** A lenient parser needs no space around the word, and may read `<2)SERVICE…>` as a comparison and what follows it. */
function callsService(token: Token, index: number, tokens: Token[]): boolean {
  if (token.keyword !== undefined) return token.keyword.includes('SERVICE');
  if (token.text.startsWith('<')) return /^[^)]*\).*service/i.test(token.text) && !/^<https?:/.test(token.text);
  const namesGraph = ['GRAPH', 'FROM', 'NAMED'].includes(tokens[index - 1]?.keyword ?? '');
  return /^(?:.*\.)?service/i.test(prefixOf(token) ?? '') && tokens[index + 1]?.text === '{' && !namesGraph;
}

function prefixOf({ text }: Token): string | undefined {
  return /^([^"'<:]*):/.exec(text)?.[1];
}

function prefixesOf(tokens: Token[]): Map<string, string> {
  const prefixes = new Map<string, string>();
  for (const [index, token] of tokens.entries()) {
    if (tokens[index - 1]?.keyword !== 'PREFIX') continue;
    prefixes.set(prefixOf(token) ?? '', tokens[index + 1]?.text.slice(1, -1) ?? '');
  }
  return prefixes;
}

function datasetOf(tokens: Token[]): Dataset | undefined {
  const prefixes = prefixesOf(tokens);
  function graphsAfter(keyword: string): string[] {
    return tokens
      .filter((token, index) => tokens[index - 1]?.keyword === keyword && token.keyword === undefined)
      .map((token) => {
        const prefix = prefixOf(token);
        if (prefix === undefined) return token.text.slice(1, -1);
        return (prefixes.get(prefix) ?? '') + token.text.slice(prefix.length + 1);
      });
  }
  const hasFrom = tokens.some(({ keyword }) => keyword === 'FROM');
  return hasFrom ? { merged: graphsAfter('FROM'), named: graphsAfter('NAMED') } : undefined;
}
