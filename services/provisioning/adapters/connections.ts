import type { AdapterConnection } from '../../../clients/techAdapter/callAdapter.js';
import { ConflictError } from '../../../core/errors.js';
import { formatDuration } from '../../../core/quantities.js';
import type { TechAdapter } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { isHeld, onCallsTo, type Waiter, waitForHolds } from '../../holds/waitForHolds.js';
import { openHeaders } from '../../secrets/headers.js';
import { takeShare } from '../../workerShares.js';

export function connectionTo({ keyring, http, settings }: Context, adapter: TechAdapter): AdapterConnection {
  const { templateId: id, url } = adapter;
  return { id, url, headers: openHeaders(keyring, adapter), http, limits: settings.limits };
}

/** Counts the present activity among those that wait for this adapter, or puts it off if there are too many. */
export function takeShareAt(
  context: Context,
  { templateId, environment }: Pick<TechAdapter, 'templateId' | 'environment'>,
): void {
  takeShare(context, `the tech adapter "${templateId}" in ${environment}`);
}

/** The adapter had no free slot for as long as a call may wait. Nothing was sent. */
export class NoTurnError extends ConflictError {}

interface Turn extends Pick<Waiter, 'signal' | 'unless'> {
  adapter: TechAdapter;
  /** It gets the next free slot. */
  isUrgent?: boolean;
}

/**
 * Runs one operation once the adapter is not paused, within the concurrency limit that all processes share. An adapter
 * is often paused in order to be moved, so `operation` is given it as it is by then.
 */
export async function inTurn<Result>(
  context: Context,
  turn: Turn,
  operation: (adapter: TechAdapter) => Promise<Result>,
): Promise<Result> {
  const { db, leases } = context;
  const { id, environment, templateId } = turn.adapter;
  const wait = await waitForHolds(context, onCallsTo(environment, [templateId]), { ...turn, key: id });
  const adapter =
    wait === 'released' ? ((await db.techAdapter.findUnique({ where: { id } })) ?? turn.adapter) : turn.adapter;
  if (wait === 'given-up' || adapter.concurrency === null) return operation(adapter);

  const { adapterWaitTime } = context.settings.limits;
  const late = new AbortController();
  const timer = setTimeout(() => late.abort(), adapterWaitTime);
  const claim = {
    name: `adapter ${id}`,
    slots: adapter.concurrency,
    signal: turn.signal ? AbortSignal.any([turn.signal, late.signal]) : late.signal,
    isUrgent: turn.isUrgent,
    waitingFor: `a turn at the tech adapter "${templateId}", whose concurrency is ${adapter.concurrency}`,
  };
  let hasTurn = false;
  // It may have been paused while we queued. The wait then begins anew, without the slot.
  const done = await leases
    .hold(claim, async () => {
      hasTurn = true;
      return (await isPaused(context, adapter)) ? undefined : { result: await operation(adapter) };
    })
    .catch((error: unknown) => {
      if (hasTurn || !late.signal.aborted) throw error;
      const message = `Waited ${formatDuration(adapterWaitTime)} (limits.adapterWaitTime) for ${claim.waitingFor}`;
      throw new NoTurnError(message, { fix: 'See what keeps the adapter busy, or raise its concurrency.' });
    })
    .finally(() => clearTimeout(timer));
  return done ? done.result : inTurn(context, turn, operation);
}

function isPaused(context: Context, { environment, templateId }: TechAdapter): Promise<boolean> {
  return isHeld(context, onCallsTo(environment, [templateId]));
}

export function commandToAdd(id: string, environment: string): string {
  return `meshwright adapter add ${shellWord(id)} --url URL --env ${shellWord(environment)}`;
}

export function shellWord(text: string): string {
  return /^[\w.:/@=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
