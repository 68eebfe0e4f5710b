import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Client } from '../api-client/createClient.js';
import type { Location } from '../core/catalog/schemas.js';
import { writeYaml } from '../core/yaml/writeYaml.js';
import { measure, report, seconds } from './measure.js';
import { startProgram } from './program.js';

const WORDS =
  'order invoice customer payment stock refund campaign visit shipment supplier ledger forecast contract ticket price review basket coupon account region'.split(
    ' ',
  );
const [PER_PRODUCT, TEAMS] = [20, 50];
const wordOf = (index: number) => WORDS[index % WORDS.length] ?? '';

export async function benchCatalog(folder: string): Promise<void> {
  const { api, stop } = await startProgram(join(folder, 'data'));
  const add = async (target: string) => synced(api, await api('POST /locations', { wait: 60, body: { target } }));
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

    let turns = 0;
    await measureReads(api, 'at rest', { factor: 1, goesOn: () => turns++ < 500 });
    let isSyncing = true;
    const syncing = add(writeCompany(folder, 'more', 10_000)).finally(() => (isSyncing = false));
    await measureReads(api, 'during a sync', { factor: 3, goesOn: () => isSyncing });
    await syncing;
  } finally {
    await stop();
  }
}

async function synced(api: Client, { id, status, error, findings, ...rest }: Location): Promise<Location> {
  if (status === 'syncing') return synced(api, await api('GET /locations/:id', { id, wait: 60 }));
  if (status !== 'synced' || findings.length > 0)
    throw new Error(`The sync failed: ${error ?? JSON.stringify(findings[0])}`);
  return { id, status, findings, ...rest };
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
      (turn) => api('GET /entities', { kind: 'component', filter: `spec.owner=group:team${turn % TEAMS}`, limit: 20 }),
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

function nameOf(domain: string, index: number): string {
  return `${domain}.p${Math.floor(index / PER_PRODUCT)}.0.c${index}`;
}

function entityText(kind: string, metadata: Record<string, string>, spec: object): string {
  return writeYaml({ apiVersion: 'backstage.io/v1alpha1', kind, metadata, spec: { ...spec } });
}

function componentText(name: string, system: string, index: number): string {
  const metadata = { name, description: `All about each ${wordOf(Math.floor(index / 7))}, kept up to date` };
  const mesh = { name: `${wordOf(index)} ${index}`, version: '0.0.0', infrastructureTemplateId: 'urn:dmb:itm:any:1' };
  return entityText('Component', metadata, {
    type: 'outputport',
    lifecycle: 'production',
    owner: `group:team${index % TEAMS}`,
    system,
    mesh,
  });
}

function headOf(domain: string, products: number): string[] {
  const spec = { type: 'dataproduct', domain, mesh: { name: 'Product', version: '0.0.0' } };
  const systems = Array.from({ length: products }, (_, index) =>
    entityText('System', { name: `${domain}.p${index}.0` }, spec),
  );
  return [entityText('Domain', { name: domain }, { owner: 'group:team0', mesh: { name: domain } }), ...systems];
}

/** One file, with a domain, its products, and their components. */
export function writeCompany(folder: string, domain: string, size: number): string {
  const components = Array.from({ length: size }, (_, index) =>
    componentText(nameOf(domain, index), nameOf(domain, index).replace(/\.c\d+$/, ''), index),
  );
  const file = join(folder, `${domain}.yaml`);
  writeFileSync(file, [...headOf(domain, size / PER_PRODUCT), ...components].join('---\n'));
  return file;
}

/** A folder for each component, all with the same skeleton. */
function writeSkeletons(folder: string, size: number): string {
  const root = join(folder, 'skeletons');
  const skeleton = `%SKELETON\n${componentText('NAME', 'skeletons.p0.0', 0).replace('NAME', () => '${{ parameters.name }}')}`;
  for (let index = 0; index < size; index++) {
    mkdirSync(join(root, String(index)), { recursive: true });
    writeFileSync(join(root, String(index), 'catalog-info.yaml'), skeleton);
    writeFileSync(join(root, String(index), 'parameters.yaml'), `parameters:\n  name: skeletons.p0.0.c${index}\n`);
  }
  writeFileSync(join(root, 'catalog-info.yaml'), headOf('skeletons', 1).join('---\n'));
  return root;
}
