import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { findProgram } from '../clients/programs/findProgram.js';
import { descriptorOf as partsIn } from '../core/descriptors/descriptor.js';
import type { Mapping } from '../core/yaml/data.js';
import { readOwnYaml } from '../services/deployed/descriptors.js';
import { deploy, serveAdapter } from './deploy.js';
import { measure, seconds } from './measure.js';
import { memberOf } from './member.js';
import { descriptorOf } from './products.js';
import { type Program, startProgram, unlimitedConfig } from './program.js';

const POLICIES = 50;
const COMPONENTS = 50;
const PRODUCTS = 1000;

/** `variant` makes each a different text, so that nothing is remembered of it. */
const componentRule = (variant: number) => `
  id!: =~"^urn:dmb:cmp:[a-z]+:"
  kind!: "storage" | "workload" | "outputport"
  description!: string & !="${variant}"
  dataContract: schema: [...{name!: =~"^[a-z_0-9]+$", dataType!: "TEXT" | "BIGINT", description?: string}]
  _columns: len(dataContract.schema) & <=20`;
/** About half of all products break it. */
const productRule = (variant: number) =>
  `id!: =~"^urn:dmb:dp:bench:[0-7]"\ncomponents: [...{${componentRule(variant)}\n}]`;

export async function benchGovernance(folder: string): Promise<void> {
  const program = await startProgram(folder, unlimitedConfig(folder));
  const adapter = await serveAdapter(program);
  try {
    await pLimit(20).map(Array.from({ length: PRODUCTS }), () => deploy(program, descriptorOf(5)));
    const steward = await memberOf(program, { roles: ['governance'] });
    await measurePreview(steward, folder);
    await measurePolicies(steward, folder);
  } finally {
    await program.stop();
    adapter.close();
  }
}

async function measurePreview({ api }: Program, folder: string): Promise<void> {
  let variant = 0;
  await measure('one policy previewed over 1,000 products', { target: '10 s', runs: 5 }, () =>
    seconds(async () => {
      const { judged } = await api('POST /policy-previews', {
        wait: 60,
        body: { rule: { cueScript: productRule(variant++) } },
      });
      if (judged !== PRODUCTS) throw new Error(`The preview judged ${judged ?? 0} products`);
    }),
  );
  const products = Array.from({ length: PRODUCTS }, () => readOwnYaml(descriptorOf(5)));
  await measure('  the same, as a loop of cue vet', { target: '- s', runs: 1 }, () =>
    plainLoop(folder, [productRule(0)], products),
  );
}

async function measurePolicies({ api }: Program, folder: string): Promise<void> {
  const scripts = Array.from({ length: POLICIES }, (_, index) => componentRule(index));
  for (const [index, cueScript] of scripts.entries()) {
    await api('POST /policies', {
      body: { name: `p${index}`, status: 'enabled', rule: { cueScript, selector: {}, environments: ['qa'] } },
    });
  }
  async function evaluate(body: { descriptor: string }): Promise<void> {
    const { items } = await api('POST /verdicts', { body: { environment: 'qa', ...body } });
    if (items.filter(({ outcome }) => outcome === 'passed').length !== POLICIES)
      throw new Error('A policy did not pass');
  }
  await measure('50 policies on each of 50 components', { target: '2 s', runs: 7 }, () =>
    seconds(() => evaluate({ descriptor: descriptorOf(COMPONENTS) })),
  );
  const descriptor = descriptorOf(COMPONENTS);
  await evaluate({ descriptor });
  await measure(
    '  when nothing has changed',
    { target: '50 ms', runs: 21 },
    async () => 1000 * (await seconds(() => evaluate({ descriptor }))),
  );
  const components = partsIn(readOwnYaml(descriptor)).components.map(({ fields }) => fields);
  await measure('  the same, as a loop of cue vet', { target: '- s', runs: 1 }, () =>
    plainLoop(folder, scripts, components),
  );
}

async function plainLoop(cwd: string, scripts: string[], inputs: Mapping[]): Promise<number> {
  const cue = await findProgram('cue');
  for (const [index, script] of scripts.entries()) writeFileSync(join(cwd, `${index}.cue`), script);
  for (const [index, input] of inputs.entries()) writeFileSync(join(cwd, `${index}.json`), JSON.stringify(input));
  const start = performance.now();
  for (const script of scripts.keys()) {
    for (const input of inputs.keys()) spawnSync(cue, ['vet', '-c', `${script}.cue`, `${input}.json`], { cwd });
  }
  return (performance.now() - start) / 1000;
}
