import { join } from 'node:path';
import type { Client } from '../api-client/createClient.js';
import { addLocation, nameOf, teamOf, wordOf, writeCompany, writeSkeletons } from './company.js';
import { measure, report, seconds } from './measure.js';
import { memberOf } from './member.js';
import { startProgram } from './program.js';

export async function benchCatalog(folder: string): Promise<void> {
  const admin = await startProgram(join(folder, 'data'));
  const { api, stop } = admin;
  const add = (target: string) => addLocation(api, target);
  async function addAndRemove(target: string): Promise<number> {
    let id = '';
    const time = await seconds(async () => ({ id } = await add(target)));
    await api('DELETE /locations/:id', { id, wait: 60 });
    return time;
  }

  try {
    const small = writeCompany(folder, 'small', 2_000);
    await measure('add 2,000 components', { target: '2 s', runs: 5 }, () => addAndRemove(small));
    const skeletons = writeSkeletons(folder, 2_000);
    await measure('add 2,000 skeletons', { target: '- s', runs: 1 }, () => addAndRemove(skeletons));

    const large = writeCompany(folder, 'large', 20_000);
    await measure('add 20,000 components', { target: '24 s', runs: 1 }, () => seconds(() => add(large)));
    await measure('sync them again', { target: '0 writes', runs: 1 }, async () => (await add(large)).changed);

    const member = await memberOf(admin);
    let turns = 0;
    await measureReads(member.api, 'at rest', { factor: 1, goesOn: () => turns++ < 500 });
    let isSyncing = true;
    const syncing = add(writeCompany(folder, 'more', 10_000)).finally(() => (isSyncing = false));
    await measureReads(member.api, 'during a sync', { factor: 3, goesOn: () => isSyncing });
    await syncing;
  } finally {
    await stop();
  }
}

async function measureReads(api: Client, when: string, { factor, goesOn }: { factor: number; goesOn: () => boolean }) {
  const reads: [string, number, (turn: number) => Promise<unknown>][] = [
    [
      'one entity',
      5,
      (turn) => api('GET /entities/:ref', { ref: `component:${nameOf('large', (turn * 7919) % 20_000)}` }),
    ],
    [
      'a filtered page',
      15,
      (turn) => api('GET /entities', { kind: 'component', filter: `spec.owner=${teamOf(turn)}`, limit: 20 }),
    ],
    ['a search', 30, (turn) => api('GET /entities', { search: wordOf(turn).slice(0, 4), limit: 20 })],
  ];
  const times = reads.map((): number[] => []);
  for (let turn = 0; goesOn(); turn++) {
    for (const [index, [, , read]] of reads.entries()) times[index]?.push((await seconds(() => read(turn))) * 1000);
  }
  for (const [index, [name, target]] of reads.entries())
    report(`p95 of ${name}, ${when}`, `${target * factor} ms`, times[index] ?? [], 0.95);
}
