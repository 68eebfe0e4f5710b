/** Answers that cost a read of many entities. Each process keeps them until the catalog changes. */
import { LRUCache } from 'lru-cache';
import { CallerError } from '../../../clients/currentCaller.js';
import { sha256 } from '../../../clients/sha256.js';
import type { Context } from '../../context.js';
import { PREPARED } from '../../database/connect.js';
import { share } from '../../database/gather.js';
import { queryRows, Text } from '../../database/queryRows.js';

const answers = new LRUCache<string, Promise<unknown>>({ max: 200 });

/** Read it before the question, so that an answer is never older than the revision that it is kept under. */
export const revisionOf: (context: Context, input: undefined) => Promise<string> = share(async ({ db }) => {
  const [row] = await queryRows(db, { revision: Text })`
    ${PREPARED} SELECT "catalogRevision"::text AS revision FROM "Installation"`;
  return row?.revision ?? '';
});

/** `question` says all that the answer depends on, beside the catalog. */
export function remembered<Answer>(revision: string, question: unknown, find: () => Promise<Answer>): Promise<Answer> {
  const key = sha256(JSON.stringify([revision, question]));
  const kept = answers.get(key) as Promise<Answer> | undefined;
  // The work counts against who asked first, and ends if they leave. The next in line then takes it up.
  if (kept)
    return kept.catch((error: unknown) => {
      if (error instanceof CallerError) return remembered(revision, question, find);
      throw error;
    });

  const answer = find().catch((error: unknown) => {
    answers.delete(key);
    throw error;
  });
  answers.set(key, answer);
  return answer;
}
