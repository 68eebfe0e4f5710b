import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import pLimit from 'p-limit';
import { allItems } from '../core/allItems.js';
import { measure, seconds } from './measure.js';
import { memberOf } from './member.js';
import { type Program, startProgram, unlimitedConfig } from './program.js';

const INSTANCES = 100;
const FILES = 20;
const CHANGED = 5;

const TEMPLATE = {
  apiVersion: 'scaffolder.backstage.io/v1beta3',
  kind: 'Template',
  metadata: { name: 'product' },
  spec: {
    generates: 'systemtype:default/dataproduct',
    parameters: [{ properties: { name: { type: 'string' } } }],
    steps: [
      { action: 'fetch:template', input: { url: './skeleton', values: { name: '${{ parameters.name }}' } } },
      { id: 'publish', action: 'publish:gitlab', input: { repoUrl: 'local?owner=bench&repo=${{ parameters.name }}' } },
      { action: 'catalog:register', input: { repoContentsUrl: '${{ steps.publish.output.repoContentsUrl }}' } },
    ],
  },
};
const DOMAIN = { apiVersion: 'backstage.io/v1alpha1', kind: 'Domain', metadata: { name: 'bench' }, spec: {} };

export async function benchUpgrades(folder: string): Promise<void> {
  const program = await startProgram(folder, unlimitedConfig(folder));
  const { api } = program;
  const home = join(folder, 'template');
  let version = 0;
  async function publishVersion(): Promise<void> {
    writeVersion(home, ++version);
    await api('POST /locations', { wait: 60, body: { target: join(home, 'template.yaml') } });
  }

  try {
    await publishVersion();
    const member = await memberOf(program);
    const limit = pLimit(4);
    await Promise.all(Array.from({ length: INSTANCES }, (_, index) => limit(() => create(member, `p${index}`))));
    await measure('100 instances upgraded, and in the catalog', { target: '30 s', runs: 3 }, async () => {
      await publishVersion();
      return seconds(() => upgradeAll(member, version));
    });
  } finally {
    await program.stop();
  }
}

function writeVersion(home: string, version: number): void {
  const system = [
    'apiVersion: backstage.io/v1alpha1\nkind: System\nmetadata:\n  name: bench.${{ values.name }}.0',
    'spec:\n  type: dataproduct\n  domain: bench\n  owner: group:bench\n  mesh:\n    name: ${{ values.name }}',
    `    version: 0.0.0\n    maturity: v${version}\n`,
  ];
  const pages = Array.from({ length: FILES - 1 }, (_, index) => {
    const text = `# \${{ values.name }}\n${'A line of ordinary length, as documentation has them.\n'.repeat(50)}`;
    return [`skeleton/docs/${index}.md`, `${text}Version ${index < CHANGED - 1 ? version : 1}\n`] as const;
  });
  const files = new Map([
    ['template.yaml', [TEMPLATE, DOMAIN].map((document) => JSON.stringify(document)).join('\n---\n')],
    ['skeleton/catalog-info.yaml', system.join('\n')],
    ...pages,
  ]);
  for (const [path, text] of files) {
    mkdirSync(dirname(join(home, path)), { recursive: true });
    writeFileSync(join(home, path), text);
  }
}

async function create({ api }: Program, name: string): Promise<void> {
  let run = await api('POST /template-runs', { body: { template: 'product', answers: { name } } });
  while (run.status === 'running') run = await api('GET /template-runs/:id', { id: run.id, after: 10_000, wait: 30 });
  if (run.status !== 'succeeded') throw new Error(`${name} was not created: ${run.failure?.message ?? ''}`);
}

async function upgradeAll({ api }: Program, version: number): Promise<void> {
  let upgrade = await api('POST /upgrades', { wait: 60, body: { way: 'commit' } });
  while (upgrade.status === 'running') upgrade = await api('GET /upgrades/:id', { id: upgrade.id, wait: 60 });
  for (const { id, status } of await allItems((cursor) => api('GET /locations', { cursor }))) {
    if (status === 'syncing') await api('GET /locations/:id', { id, wait: 60 });
  }
  const filter = `kind=system,spec.mesh.maturity=v${version}`;
  const upgraded = await allItems((cursor) => api('GET /entities', { filter, cursor }));
  if (upgraded.length !== INSTANCES) throw new Error(`Only ${upgraded.length} instances were upgraded`);
}
