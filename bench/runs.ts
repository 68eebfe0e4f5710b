import { setTimeout as sleep } from 'node:timers/promises';
import { allItems } from '../core/allItems.js';
import type { Run } from '../core/runs/schemas.js';
import { deploy } from './deploy.js';
import { measure, report } from './measure.js';
import { memberOf } from './member.js';
import { ADAPTER_ID } from './products.js';
import { type Program, startProgram, unlimitedConfig } from './program.js';
import { serveRunningAdapter } from './scriptedAdapter.js';

const environment = 'development';
const PRODUCTS = 100;
const WORKLOADS_EACH = 10;
/** Time enough to deploy them all before they fall due. */
const LEAD_MINUTES = 4;

/** A member of the teams deploys and runs, against an adapter that answers at once. */
export async function benchRuns(folder: string): Promise<void> {
  const admin = await startProgram(folder, unlimitedConfig(folder));
  const adapter = await serveRunningAdapter();
  try {
    await adapter.register({ program: admin });
    const member = await memberOf(admin);
    await benchFollower(member);
    await benchCrowd(member);
  } finally {
    await admin.stop();
    adapter.close();
  }
}

async function benchFollower(member: Program): Promise<void> {
  await deploy(member, productOf('first', 1, {}));
  await deploy(member, productOf('second', 1, { after: [idOf('first', 'port0')] }));
  await measure('from the end of a run to the start of the one after it', { target: '1 s', runs: 15 }, async () => {
    const first = await member.api('POST /workloads/:environment/:id/runs', {
      environment,
      id: idOf('first', 'load0'),
      wait: 60,
    });
    const [queued] = (await member.api('GET /runs', { workload: idOf('second', 'load0'), limit: 1 })).items;
    const second = await member.api('GET /runs/:id', { id: queued?.id ?? '', wait: 60 });
    if (second.causedBy !== first.id) throw new Error('The second workload has not followed');
    return (Date.parse(second.startedAt ?? '') - Date.parse(first.endedAt ?? '')) / 1000;
  });
}

async function benchCrowd(member: Program): Promise<void> {
  const due = new Date((Math.floor(Date.now() / 60_000) + LEAD_MINUTES) * 60_000);
  const schedule = `${due.getUTCMinutes()} * * * *`;
  for (let index = 0; index < PRODUCTS; index++)
    await deploy(member, productOf(`p${index}`, WORKLOADS_EACH, { schedule }));
  if (Date.now() > due.getTime()) throw new Error('They fell due before all were deployed');
  await sleep(due.getTime() - Date.now());

  const total = PRODUCTS * WORKLOADS_EACH;
  let runs: Run[] = [];
  while (runs.filter(({ endedAt }) => endedAt).length < total) {
    await sleep(5000);
    const all = await allItems((cursor) => member.api('GET /runs', { cursor, limit: 1000 }));
    runs = all.filter(({ cause }) => cause === 'schedule');
  }
  if (runs.length > total || runs.some(({ status }) => status !== 'succeeded')) throw new Error('Not each ran once');
  const lastEnd = Math.max(...runs.map(({ endedAt = '' }) => Date.parse(endedAt)));
  report('1,000 hourly workloads, from their hour to the last end', '120 s', [(lastEnd - due.getTime()) / 1000]);
}

function idOf(product: string, component: string): string {
  return `urn:dmb:cmp:bench:${product}:1:${component}`;
}

/** Each workload fills a port of its own. */
function productOf(name: string, workloads: number, trigger: object): string {
  const componentOf = (component: string, fields: object) => {
    return { id: idOf(name, component), name: component, infrastructureTemplateId: ADAPTER_ID, ...fields };
  };
  const components = Array.from({ length: workloads }, (_, index) => [
    componentOf(`load${index}`, { kind: 'workload', trigger: { onDeploy: false, ...trigger } }),
    componentOf(`port${index}`, { kind: 'outputport', dependsOn: [idOf(name, `load${index}`)] }),
  ]).flat();
  const id = `urn:dmb:dp:bench:${name}:1`;
  return JSON.stringify({ id, name, kind: 'dataproduct', version: '1.0.0', environment, components });
}
