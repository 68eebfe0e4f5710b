import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { LIFETIME } from '../services/database/leaseRows.js';
import { type ChaosResult, runChaos } from './chaos/runChaos.js';
import { report, seconds } from './measure.js';

const SIZE = {
  fickle: { teams: 6, rounds: 9 },
  // With so many rows, a table is converted in batches.
  warehouse: { teams: 2, changes: 9, rows: 30_000 },
  strikeEvery: 9_000,
};

export async function benchChaos(parent: string): Promise<void> {
  for (const seed of (process.env.CHAOS_SEED ?? '1,2,3').split(',')) {
    const folder = join(parent, `seed-${seed}`);
    mkdirSync(folder, { recursive: true });
    let result: ChaosResult | undefined;
    const time = await seconds(async () => (result = await runChaos({ ...SIZE, folder, seed })));
    const { faults = [], blows = [], adapterFaults = 0, runs = 0 } = result ?? {};
    const freezes = blows.flatMap(({ frozenFor }) => frozenFor ?? []);
    for (const fault of faults) console.error(fault);
    report(`chaos with seed ${seed}`, '- s', [time]);
    report('processes killed', '- kills', [blows.length - freezes.length]);
    report('processes frozen', '- freezes', [freezes.length]);
    report("of those, beyond a lease's life", '- freezes', [freezes.filter((length) => length > LIFETIME).length]);
    report('calls that the adapter spoiled', '- calls', [adapterFaults]);
    report('runs that committed', '- runs', [runs]);
    report('records that are lost, doubled or wrong', '0 records', [faults.length]);
    if (faults.length > 0) process.exitCode = 1;
  }
}
