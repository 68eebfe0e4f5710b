/** Answers that cost a read of many entities. Each process keeps them until the catalog changes. */
import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { CallerError, currentCaller } from '../../../clients/currentCaller.js';
import { sha256 } from '../../../clients/sha256.js';
import type { Context } from '../../context.js';
import { PREPARED } from '../../database/connect.js';
import { share } from '../../database/gather.js';
import { queryRows, Text } from '../../database/queryRows.js';

interface Entry {
  caller: string | undefined;
  answer: Promise<unknown>;
  isFound: boolean;
}

const WAIT_FOR_OTHERS = 250;
const QUESTIONS_BEFORE = 2;

const answers = new LRUCache<string, Entry>({ max: 200 });
const timesAsked = new LRUCache<string, number>({ max: 200 });

/** Read it before the question, so that an answer is never older than the revision that it is kept under. */
export const revisionOf: (context: Context, input: undefined) => Promise<string> = share(async ({ db }) => {
  const [row] = await queryRows(db, { revision: Text })`
    ${PREPARED} SELECT "catalogRevision"::text AS revision FROM "Installation"`;
  return row?.revision ?? '';
});

/** `question` says all that the answer depends on, beside the catalog. */
export async function remembered<Answer>(
  revision: string,
  question: unknown,
  find: () => Promise<Answer>,
): Promise<Answer> {
  const key = keyOf(revision, question);
  const caller = currentCaller.getStore()?.name;
  const kept = answers.get(key);
  if (kept) {
    if (!(await isLost(kept, caller))) return kept.answer as Promise<Answer>;
    const next = answers.get(key);
    if (next && next !== kept && next.caller === caller) return remembered(revision, question, find);
  }

  const entry: Entry = { caller, answer: find(), isFound: false };
  answers.set(key, entry);
  try {
    const answer = (await entry.answer) as Answer;
    entry.isFound = true;
    answers.set(key, entry);
    return answer;
  } catch (error) {
    if (answers.peek(key) === entry) answers.delete(key);
    throw error;
  }
}

/** For work that only many questions repay. The first few get no answer. */
export async function rememberedIfPopular<Answer>(
  revision: string,
  question: unknown,
  find: () => Promise<Answer>,
): Promise<Answer | undefined> {
  const key = keyOf(revision, question);
  const asked = timesAsked.get(key) ?? 0;
  timesAsked.set(key, asked + 1);
  return asked < QUESTIONS_BEFORE ? undefined : remembered(revision, question, find);
}

function keyOf(revision: string, question: unknown): string {
  return sha256(JSON.stringify([revision, question]));
}

/** Work ends if who asked for it leaves, and may stand in line behind all else that they have asked for. */
function isLost({ answer, isFound, caller: first }: Entry, caller: string | undefined): Promise<boolean> | boolean {
  if (isFound) return false;
  const ended = answer.then(
    () => false,
    (error: unknown) => error instanceof CallerError,
  );
  return first === caller ? ended : Promise.race([ended, sleep(WAIT_FOR_OTHERS, true, { ref: false })]);
}
