import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findProgram } from '../clients/programs/findProgram.js';
import { writeYaml } from '../core/yaml/writeYaml.js';
import { apply, planOf, serveAdapter } from './deploy.js';
import { compare, repeat, seconds } from './measure.js';
import { memberOf } from './member.js';
import { ADAPTER_ID } from './products.js';
import { type Program, startProgram, unlimitedConfig } from './program.js';

const WIDTH = 20;
const DEPTH = 10;
const DELAY = 500;
const RUNS = 5;
/** By name, what each depends on: two of the layer before. */
const GRAPH = Array.from({ length: WIDTH * DEPTH }, (_, index): [string, string[]] => {
  const layer = Math.floor(index / WIDTH);
  const before = layer === 0 ? [] : [index, index + 1].map((it) => (layer - 1) * WIDTH + (it % WIDTH));
  return [`c${index}`, before.map((it) => `c${it}`)];
});

export async function benchCriticalPath(folder: string): Promise<void> {
  const program = await startProgram(join(folder, 'data'), unlimitedConfig(folder));
  const member = await memberOf(program);
  const manner = { delay: DELAY };
  const adapter = await serveAdapter(program, manner);
  try {
    compare('apply 200 components, 10 deep, beside the critical path', 'within 1.2 times', {
      unit: 's',
      ours: await repeat(RUNS, () => timeOurs(member)),
      theirs: [(DEPTH * DELAY) / 1000],
    });
    manner.delay = 0;
    compare('the same with no delay, beside tofu apply', '-', {
      unit: 's',
      ours: await repeat(RUNS, () => timeOurs(member)),
      theirs: await repeat(RUNS, () => timeTofu(join(folder, 'tofu'))),
    });
  } finally {
    await program.stop();
    adapter.close();
  }
}

async function timeOurs(program: Program): Promise<number> {
  const stem = `bench:${randomUUID().slice(0, 8)}:1`;
  const idOf = (name: string) => `urn:dmb:cmp:${stem}:${name}`;
  const components = GRAPH.map(([name, before]) => ({
    id: idOf(name),
    name,
    kind: 'storage',
    infrastructureTemplateId: ADAPTER_ID,
    dependsOn: before.map(idOf),
    specific: { input: name },
  }));
  const product = { id: `urn:dmb:dp:${stem}`, name: 'Layers', kind: 'dataproduct', version: '1.0.0' };
  const plan = await planOf(program, writeYaml({ ...product, environment: 'development', components }));
  return seconds(() => apply(program, plan));
}

/** A stored plan too, with its state in a local file and no limit on parallelism. */
async function timeTofu(folder: string): Promise<number> {
  const program = await findProgram('tofu', { onProgress: console.error });
  const tofu = (...args: string[]) => promisify(execFile)(program, args, { cwd: folder });
  const resources = GRAPH.map(([input, before]): [string, object] => [
    input,
    { input, depends_on: before.map((name) => `terraform_data.${name}`) },
  ]);
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder);
  const module = { resource: { terraform_data: Object.fromEntries(resources) } };
  await writeFile(join(folder, 'main.tf.json'), JSON.stringify(module));
  await tofu('init');
  await tofu('plan', '-out=plan');
  return seconds(() => tofu('apply', `-parallelism=${GRAPH.length}`, 'plan'));
}
