import pLimit, { type LimitFunction } from 'p-limit';
import { EMPTY_MODEL } from '../../core/shaper/model.js';
import type { Model } from '../../core/shaper/schemas.js';
import { Prisma } from '../../prisma/client/client.js';
import { type Evaluator, openEvaluator } from '../../sources/shaper/openEvaluator.js';
import type { Shaper } from '../../sources/shaper/shaper.js';
import type { Context, Settings } from '../context.js';
import { PREPARED } from '../database/connect.js';
import { gatherLate } from '../database/gather.js';
import { queryRows, Text, TextOrNull } from '../database/queryRows.js';

/** What a process remembers between requests. */
interface Memory {
  copy: { revision: string; model: Model };
  evaluator: Evaluator;
  inTurn: LimitFunction;
}

/** By settings, which a context shares with its transactions. */
const memories = new WeakMap<Settings, Memory>();

function memoryOf({ settings }: Context): Memory {
  const memory = memories.get(settings) ?? {
    copy: { revision: '', model: EMPTY_MODEL },
    evaluator: openEvaluator(settings.limits),
    inTurn: pLimit(1),
  };
  memories.set(settings, memory);
  return memory;
}

/** The model as it is now. Its text is read only if it has changed. */
export async function openShaper(context: Context, lock = Prisma.empty): Promise<Shaper> {
  const memory = memoryOf(context);
  let { copy } = memory;
  const [row] = await queryRows(context.db, { revision: Text, definition: TextOrNull })`
    ${PREPARED} SELECT revision::text, CASE WHEN revision::text <> ${copy.revision} THEN definition END AS definition
    FROM "ShaperModel" ${lock}`;
  if (row?.definition) memory.copy = copy = { revision: row.revision, model: JSON.parse(row.definition) as Model };
  return { model: copy.model, cue: context.cue, evaluator: memory.evaluator };
}

/**
 * Changes take turns, each in one transaction, so that none is checked against a model or an instance that is about to
 * go. They queue in this process first, where waiting holds no connection.
 */
export function changingShaper<Result>(
  context: Context,
  work: (context: Context, shaper: Shaper) => Promise<Result>,
): Promise<Result> {
  return memoryOf(context).inTurn(() =>
    context.atomically(async (inner) => work(inner, await openShaper(inner, Prisma.sql`FOR UPDATE`))),
  );
}

/** For frequent changes. Those that have queued by the time that their turn comes share a transaction. */
export function changingShaperTogether<Request>(
  work: (context: Context, shaper: Shaper, requests: Request[]) => Promise<(string | Error)[]>,
): (context: Context, request: Request) => Promise<string> {
  return gatherLate((context, take) => changingShaper(context, (inner, shaper) => work(inner, shaper, take())));
}
