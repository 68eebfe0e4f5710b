/** An installation with a long past and no worker, for the benchmark and for the test of what is read at rest. */
import { readFile } from 'node:fs/promises';
import type { AuditQuery } from '../../core/identity/schemas.js';
import { choresOf } from '../../services/chores.js';
import type { Context } from '../../services/context.js';
import { migrate } from '../../services/database/migrate.js';
import { openClient } from '../../services/database/openClient.js';

/** The chores that never return by themselves. */
export const ENDLESS = ['pollLocations', 'keepSchedules'];
const ROUND = 200;

const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000).toISOString();

/** Most find only the oldest events, or none, which is the worst case for a list that has the newest first. */
export const AUDIT_FILTERS: Record<string, AuditQuery> = {
  'no filter': {},
  actor: { actor: 'user:founder' },
  type: { type: 'waiver' },
  'common type': { type: 'task' },
  'type and actor': { type: 'waiver', actor: 'system:meshwright' },
  outcome: { outcome: 'denied' },
  product: { subject: 'urn:dmb:dp:past:first:0' },
  until: { until: daysAgo(40) },
  since: { since: daysAgo(0) },
  people: { withoutPlatform: true },
  'search for a rare name': { search: 'pioneer' },
  'search for a common word': { search: 'past' },
  'search in vain': { search: 'nowhere' },
};

export async function fillWithPast(databaseUrl: string, events: number): Promise<void> {
  await migrate(databaseUrl);
  const script = await readFile('bench/history/fill.sql', 'utf8');
  const client = await openClient(databaseUrl);
  try {
    await client.query(script.replaceAll(':events', String(events)));
    await client.query('VACUUM ANALYZE');
  } finally {
    await client.end();
  }
}

/** Each chore once. Those that go on until they are stopped end after their first round. */
export function sweepOf(context: Context): [name: string, () => Promise<unknown>][] {
  return Object.entries(choresOf(context)).map(([name, chore]) => [name, () => chore(AbortSignal.timeout(ROUND))]);
}
