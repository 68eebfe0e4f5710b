import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { readConfig } from '../runtime/config/readConfig.js';
import { createLog } from '../runtime/createLog.js';
import { openContext } from '../runtime/openContext.js';
import { startBackends } from '../runtime/startBackends.js';
import { createTeardown } from '../runtime/teardown.js';
import { AUDIT_FILTERS, ENDLESS, fillWithPast, sweepOf } from './history/past.js';
import { compare, repeat, seconds } from './measure.js';
import { memberOf } from './member.js';
import { startProgram, unlimitedConfig } from './program.js';

const RUNS = 9;

/** The audit's filters, as an auditor, and a sweep, with a long past beside a short one. */
export async function benchHistory(folder: string): Promise<void> {
  const short = await timesWith(6_000, join(folder, 'short'));
  for (const [name, ours] of await timesWith(600_000, join(folder, 'long')))
    compare(`${name}, 600,000 events beside 6,000`, '3 times', { unit: 'ms', ours, theirs: short.get(name) ?? [] });
}

async function timesWith(events: number, folder: string): Promise<Map<string, number[]>> {
  const times = new Map<string, number[]>();
  async function note(name: string, work: () => Promise<unknown>): Promise<void> {
    await work();
    times.set(name, await repeat(RUNS, async () => 1000 * (await seconds(work))));
  }

  await mkdir(folder);
  const config = await readConfig(undefined);
  const { log } = createLog('error');
  const teardown = createTeardown(log);
  try {
    const backends = await startBackends(config, { folder, log, teardown, onProgress: console.error });
    await fillWithPast(backends.databaseUrl, events);
    const { context } = await openContext(config, backends, { folder, log, teardown });
    await note('A sweep', async () => {
      for (const [name, chore] of sweepOf(context)) if (!ENDLESS.includes(name)) await chore();
    });

    const servers = { database: { url: backends.databaseUrl }, temporal: backends.temporal.connection };
    const admin = await startProgram(folder, [...unlimitedConfig(folder, servers), '--only', 'api']);
    teardown.add(() => admin.stop());
    const auditor = await memberOf(admin, { name: 'auditor', domains: [], roles: ['governance'] });
    for (const [name, filter] of Object.entries(AUDIT_FILTERS))
      await note(`Audit: ${name}`, () => auditor.api('GET /audit', { ...filter, limit: 50 }));
    return times;
  } finally {
    await teardown.run();
  }
}
