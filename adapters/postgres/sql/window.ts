/** A workload names the ends of its window as `:window_from` and `:window_to`. They reach PostgreSQL as parameters. */
import { scanSync } from 'libpg-query';
import type pg from 'pg';
import type { RunTerms } from '../../../adapters-sdk/index.js';
import type { Db } from '../database/connect.js';
import { parseStatements, type SqlFault, type Statement } from './parse.js';

type End = keyof RunTerms['window'];

/** Its place is in bytes. */
interface Mention {
  end: End;
  start: number;
  length: number;
}

const ENDS = new Map<string, End>([
  ['window_from', 'from'],
  ['window_to', 'to'],
]);

/** Each statement keeps its text, and its tree has a parameter where that names the window. */
export function parseWithWindow(sql: string): { statements: Statement[]; fault?: SqlFault } {
  const bytes = Buffer.from(sql);
  const { statements, fault } = parseStatements(
    replaceMentions(sql, ({ length }) => `$${'1'.padStart(length - 1, '0')}`),
  );
  const asWritten = ({ text, offset }: Statement) => bytes.toString('utf8', offset, offset + Buffer.byteLength(text));
  return { statements: statements.map((statement) => ({ ...statement, text: asWritten(statement) })), fault };
}

export function mentionsWindow(sql: string): boolean {
  return mentionsIn(sql).length > 0;
}

/** One statement with its parameters. The extended protocol refuses a second statement. */
export function bindWindow(statement: string, window: RunTerms['window']): pg.QueryConfig {
  const ends = [...new Set(mentionsIn(statement).map(({ end }) => end))];
  const text = replaceMentions(statement, ({ end }) => `($${ends.indexOf(end) + 1}::pg_catalog.timestamptz)`);
  return { text, values: ends.map((end) => window[end].toISOString()), queryMode: 'extended' } as pg.QueryConfig;
}

/** DO blocks and functions take no parameters from outside, so they find the run in settings of the connection. */
export async function announceRun(db: Db, { id, window }: Pick<RunTerms, 'id' | 'window'>): Promise<void> {
  await db.query(
    `SELECT pg_catalog.set_config('meshwright.window_from', $1, false),
       pg_catalog.set_config('meshwright.window_to', $2, false), pg_catalog.set_config('meshwright.run_id', $3, false)`,
    [window.from.toISOString(), window.to.toISOString(), id],
  );
}

function replaceMentions(sql: string, replacement: (mention: Mention) => string): string {
  const bytes = Buffer.from(sql);
  let result = '';
  let done = 0;
  for (const mention of mentionsIn(sql)) {
    result += bytes.toString('utf8', done, mention.start) + replacement(mention);
    done = mention.start + mention.length;
  }
  return result + bytes.toString('utf8', done);
}

function mentionsIn(sql: string): Mention[] {
  if (!/:window_/i.test(sql)) return [];
  const tokens = tokensOf(sql);
  return tokens.flatMap((colon, index) => {
    const name = tokens[index + 1];
    const end = ENDS.get(name?.text.toLowerCase() ?? '');
    const isMention = colon.text === ':' && name?.start === colon.end && end !== undefined;
    return isMention ? { end, start: colon.start, length: name.end - colon.start } : [];
  });
}

function tokensOf(sql: string): ReturnType<typeof scanSync>['tokens'] {
  try {
    return scanSync(sql).tokens;
  } catch {
    // Such as a string with no end. The parser refuses that SQL too, and names a line.
    return [];
  }
}
