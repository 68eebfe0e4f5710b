import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Client } from '../api-client/createClient.js';
import type { Location } from '../core/catalog/schemas.js';
import { writeYaml } from '../core/yaml/writeYaml.js';

export const WORDS =
  'order invoice customer payment stock refund campaign visit shipment supplier ledger forecast contract ticket price review basket coupon account region'.split(
    ' ',
  );
const PER_PRODUCT = 20;
const TEAMS = 50;

/** The settings with which no location is read again during a run. */
export const AT_REST = { catalog: { syncInterval: '1d' } };

export const wordOf = (index: number): string => WORDS[index % WORDS.length] ?? '';
export const teamOf = (index: number): string => `group:team${index % TEAMS}`;

export function nameOf(domain: string, index: number, perProduct = PER_PRODUCT): string {
  return `${domain}.p${Math.floor(index / perProduct)}.0.c${index}`;
}

/** One file, with a domain, its products, and `size` components. */
export function writeCompany(folder: string, domain: string, size: number, perProduct = PER_PRODUCT): string {
  const components = Array.from({ length: size }, (_, index) => {
    const name = nameOf(domain, index, perProduct);
    return componentText(name, name.replace(/\.c\d+$/, ''), index);
  });
  const file = join(folder, `${domain}.yaml`);
  writeFileSync(file, [...headOf(domain, size / perProduct), ...components].join('---\n'));
  return file;
}

/** A folder for each component, all with the same skeleton. */
export function writeSkeletons(folder: string, size: number): string {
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

/** Waits until all of it is in the catalog. */
export async function addLocation(api: Client, target: string): Promise<Location> {
  let location = await api('POST /locations', { wait: 60, body: { target } });
  while (location.status === 'syncing') location = await api('GET /locations/:id', { id: location.id, wait: 60 });
  const { status, error, findings } = location;
  if (status === 'synced' && findings.length === 0) return location;
  throw new Error(`The sync failed: ${error ?? JSON.stringify(findings[0])}`);
}

function entityText(kind: string, metadata: Record<string, string>, spec: object): string {
  return writeYaml({ apiVersion: 'backstage.io/v1alpha1', kind, metadata, spec: { ...spec } });
}

function componentText(name: string, system: string, index: number): string {
  const metadata = { name, description: `All about each ${wordOf(Math.floor(index / 7))}, kept up to date` };
  const mesh = { name: `${wordOf(index)} ${index}`, version: '0.0.0', infrastructureTemplateId: 'urn:dmb:itm:any:1' };
  const spec = { type: 'outputport', lifecycle: 'production', owner: teamOf(index), system, mesh };
  return entityText('Component', metadata, spec);
}

function headOf(domain: string, products: number): string[] {
  const spec = { type: 'dataproduct', domain, mesh: { name: 'Product', version: '0.0.0' } };
  const systems = Array.from({ length: products }, (_, index) =>
    entityText('System', { name: `${domain}.p${index}.0` }, { ...spec, owner: teamOf(index) }),
  );
  return [entityText('Domain', { name: domain }, { owner: teamOf(0), mesh: { name: domain } }), ...systems];
}
