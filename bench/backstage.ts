import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createLog } from '../runtime/createLog.js';
import { runningPostgres } from '../runtime/local/startPostgres.js';
import { createTeardown } from '../runtime/teardown.js';
import { openClient } from '../services/database/openClient.js';
import { startBackstage } from './backstage/startBackstage.js';
import { addLocation, AT_REST, nameOf, teamOf, writeCompany } from './company.js';
import { type Site, timeCrowd } from './crowd.js';
import { compare, seconds } from './measure.js';
// Backstage and Meshwright take turns on one PostgreSQL, with the same files and the same requests.
import { memberOf } from './member.js';
import { startProgram, unlimitedConfig } from './program.js';

const SIZES = { small: 2_000, large: 20_000 };
/** Meshwright keeps counts until the catalog changes. A value that matches nothing makes each question a new one. */
const READS: Record<string, (turn: number) => string> = {
  'one entity': (turn) => `/entities/by-name/component/default/${nameOf('large', (turn * 7919) % SIZES.large)}`,
  'a repeated page': (turn) => `/entities/by-query?limit=20&filter=kind=component,spec.owner=${teamOf(turn)}`,
  'a new page': (turn) =>
    `/entities/by-query?limit=20&filter=kind=component,spec.owner=${teamOf(turn)},spec.owner=none${turn}`,
  'a repeated facet': () => '/entity-facets?facet=spec.owner&filter=kind=component',
  'a new facet': (turn) => `/entity-facets?facet=spec.owner&filter=kind=component,kind=none${turn}`,
};

export async function benchBackstage(folder: string): Promise<void> {
  const teardown = createTeardown(createLog('error').log);
  try {
    const ours = await startProgram(join(folder, 'data'), unlimitedConfig(folder, AT_REST));
    teardown.add(ours.stop);
    const host = await serveFiles(folder);
    const databaseUrl = (await runningPostgres(join(folder, 'data'))) ?? '';
    const theirs = await startBackstage({ folder, databaseUrl, host });
    teardown.add(theirs.stop);

    let total = 0;
    for (const [domain, size] of Object.entries(SIZES)) {
      const file = writeCompany(folder, domain, size);
      total += size;
      compare(
        `load ${size.toLocaleString('en')} components, beside Backstage`,
        `${domain === 'small' ? 20 : 30} times faster`,
        {
          unit: 's',
          ours: [await seconds(() => addLocation(ours.api, file))],
          theirs: [await seconds(() => loadInto(theirs, `http://${host}/${basename(file)}`, total))],
        },
      );
      await tidy(databaseUrl);
    }
    const member = await memberOf(ours);
    for (const [name, pathOf] of Object.entries(READS)) {
      const time = (site: Site) => timeCrowd(site, (turn) => `/api/catalog${pathOf(turn)}`);
      const times = { ours: await time(member), theirs: await time(theirs) };
      compare(`p95 of ${name}, beside Backstage`, '5 times faster', { unit: 'ms', quantile: 0.95, ...times });
    }
  } finally {
    await teardown.run();
  }
}

async function serveFiles(folder: string): Promise<string> {
  const server = createServer(({ url = '' }, response) => createReadStream(join(folder, basename(url))).pipe(response));
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** Until it serves `total` components. */
async function loadInto({ url, token }: Site, target: string, total: number): Promise<void> {
  async function call(path: string, body?: string): Promise<{ totalItems?: number }> {
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
    const response = await fetch(`${url}/api/catalog${path}`, { method: body ? 'POST' : 'GET', headers, body });
    if (!response.ok) throw new Error(await response.text());
    return (await response.json()) as object;
  }
  await call('/locations', JSON.stringify({ type: 'url', target }));
  const deadline = Date.now() + 60 * 60_000;
  while ((await call('/entities/by-query?limit=0&filter=kind=component')).totalItems !== total) {
    if (Date.now() > deadline) throw new Error('Backstage did not load them all');
    // Counting costs it time, so we ask seldom.
    await sleep(total / 4);
  }
}

/** Neither is to be measured with stale statistics, or while PostgreSQL cleans up after the other. */
async function tidy(databaseUrl: string): Promise<void> {
  for (const url of [databaseUrl, new URL('/backstage_plugin_catalog', databaseUrl).href]) {
    const client = await openClient(url);
    await client.query('VACUUM ANALYZE').finally(() => client.end());
  }
}
