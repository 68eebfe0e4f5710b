import { randomUUID } from 'node:crypto';
import { routeUrl } from '../../../clients/http/addressRules.js';
import type { AdapterConnection } from '../../../clients/techAdapter/callAdapter.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import type { AdapterHealth } from '../../../core/provisioning/schemas.js';
import type { Context } from '../../context.js';
import { findHolds, onCallsTo } from '../../holds/waitForHolds.js';
import { connectionTo } from './connections.js';
import { findAdapter } from './registry.js';

/** Whether an adapter answers, and the hold that keeps work from it, if there is one. */
export async function checkHealth(
  context: Context,
  actor: Actor,
  ref: { id: string; environment: string },
): Promise<AdapterHealth> {
  authorize(actor, 'adapters.read', ref);
  const connection = connectionTo(context, await findAdapter(context, ref));
  const [hold] = await findHolds(context, onCallsTo(ref.environment, [ref.id]));
  const start = Date.now();
  const verdict = await probe(connection);
  return { ...verdict, milliseconds: Date.now() - start, hold };
}

/** The protocol has no health route, so this asks after a token that cannot exist. Any adapter has an answer to that. */
async function probe({ url, headers, http }: AdapterConnection): Promise<Pick<AdapterHealth, 'status' | 'detail'>> {
  const get = (path: string) =>
    http.send({ method: 'GET', url: routeUrl(url, path), headers, timeout: 5_000, maxReplySize: 65_536 });
  const result = await get(`/v1/provision/${randomUUID()}/status`);
  if (result.kind !== 'reply') return { status: 'down', detail: result.reason };
  if ([401, 403].includes(result.status)) return { status: 'down', detail: 'It refuses our headers' };
  if (result.status > 501) return { status: 'down', detail: `It answers ${result.status}` };
  if (result.status !== 500) return { status: 'up' };

  // Some sound adapters answer 500 to an unknown token. They still know that a route is not theirs.
  const stray = await get(`/v1/${randomUUID()}`);
  if (stray.kind !== 'reply' || stray.status >= 500) return { status: 'down', detail: 'It answers 500 to everything' };
  return { status: 'up', detail: 'It answers 500 when asked for a status, so it may not work' };
}
