import { randomUUID } from 'node:crypto';
import { routeUrl } from '../../../clients/http/addressRules.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import type { AdapterHealth } from '../../../core/provisioning/schemas.js';
import type { Context } from '../../context.js';
import { connectionTo } from './connections.js';
import { findAdapter } from './registry.js';

/** The protocol has no health route, so this asks after a token that cannot exist. Any adapter has an answer to that. */
export async function checkHealth(
  context: Context,
  actor: Actor,
  ref: { id: string; environment: string },
): Promise<AdapterHealth> {
  authorize(actor, 'adapters.read', ref);
  const { url, headers, http } = connectionTo(context, await findAdapter(context, ref));
  const start = Date.now();
  const target = routeUrl(url, `/v1/provision/${randomUUID()}/status`);
  const result = await http.send({ method: 'GET', url: target, headers, timeout: 5_000, maxReplySize: 65_536 });
  const milliseconds = Date.now() - start;
  if (result.kind !== 'reply') return { status: 'down', milliseconds, detail: result.reason };
  if ([401, 403].includes(result.status)) return { status: 'down', milliseconds, detail: 'It refuses our headers' };
  return result.status > 501
    ? { status: 'down', milliseconds, detail: `It answers ${result.status}` }
    : { status: 'up', milliseconds };
}
