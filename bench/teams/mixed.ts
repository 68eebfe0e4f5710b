/** Fifty teams at their ordinary work, first alone, then beside each bad neighbour, and then beside all of them. */
import { setTimeout as sleep } from 'node:timers/promises';
import { compare } from '../measure.js';
import { memberOf } from '../member.js';
import { NEIGHBOURS } from '../neighbours/all.js';
import { type Program, startProgram, unlimitedConfig } from '../program.js';
import { serveRunningAdapter } from '../scriptedAdapter.js';
import { foundTeams } from './foundTeams.js';
import { compareLists } from './owners.js';
import { createWork, type Times } from './work.js';

/** In seconds. With the founding of the company, they come to less than ten minutes. */
const PHASES = { warmUp: 10, quiet: 40, each: 15, all: 60 };
/** A neighbour needs a moment to fill whatever it fills. */
const SETTLING = 4_000;

export async function benchTeams(folder: string): Promise<void> {
  const admin = await startProgram(folder, unlimitedConfig(folder));
  const adapter = await serveRunningAdapter();
  try {
    await adapter.register({ program: admin });
    const { members, director } = await foundTeams(admin, folder);
    await compareLists(director, admin);

    const work = createWork(members);
    await work(PHASES.warmUp);
    const quiet = await work(PHASES.quiet);
    const beside = async (names: string[], duration: number) => {
      const leave = await moveIn(names, { admin, folder });
      return work(duration).finally(leave);
    };
    for (const name of Object.keys(NEIGHBOURS))
      note(`beside ${name}`, await beside([name], PHASES.each), quiet, ['a deployment', 'a revoke']);
    note('beside all bad neighbours', await beside(Object.keys(NEIGHBOURS), PHASES.all), quiet);
  } finally {
    await admin.stop();
    adapter.close();
  }
}

let tenants = 0;

/** Each neighbour is a caller of its own. It gives what makes them leave. */
async function moveIn(names: string[], scene: { admin: Program; folder: string }): Promise<() => Promise<unknown>> {
  const stops: (() => Promise<void>)[] = [];
  for (const [name, start] of Object.entries(NEIGHBOURS)) {
    if (!names.includes(name)) continue;
    stops.push(await start({ ...scene, member: await memberOf(scene.admin, { name: `neighbour${tenants++}` }) }));
  }
  await sleep(SETTLING);
  return () => Promise.all(stops.map((stop) => stop()));
}

function note(where: string, times: Times, quiet: Times, kinds = [...quiet.keys()]): void {
  for (const kind of kinds)
    compare(`${kind}, ${where}`, '2 times', { unit: 'ms', ours: times.get(kind) ?? [], theirs: quiet.get(kind) ?? [] });
}
