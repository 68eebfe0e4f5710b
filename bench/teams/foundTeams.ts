import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { addLocation } from '../company.js';
/** A company whose teams own their products, so that rights cost what they would in earnest. */
import { memberOf } from '../member.js';
import { ADAPTER_ID } from '../products.js';
import type { Program } from '../program.js';

export const TEAMS = 50;
export const PRODUCTS = 2000;
export const ENVIRONMENT = 'development';
/** An import must end within its time, on a busy machine too. */
const IN_ONE_IMPORT = 100;

export interface Company {
  /** One for each team. The products of a team are those whose number leaves its own when divided by `TEAMS`. */
  members: Program[];
  /** A member of every team, and so an owner of every product. */
  director: Program;
}

const productIdOf = (product: number): string => `urn:dmb:dp:${stemOf(product)}`;
export const componentIdOf = (product: number, name: string): string => `urn:dmb:cmp:${stemOf(product)}:${name}`;

/** Its products are imported as deployed, each with a grant, which takes a fraction of the time of deploying them. */
export async function foundTeams(admin: Program, folder: string): Promise<Company> {
  const teams = Array.from({ length: TEAMS }, (_, team) => team);
  const file = join(folder, 'teams.yaml');
  writeFileSync(file, teams.map((team) => JSON.stringify(groupOf(team))).join('\n---\n'));
  await addLocation(admin.api, file);

  for (let first = 0; first < PRODUCTS; first += IN_ONE_IMPORT) {
    const records = Array.from({ length: IN_ONE_IMPORT }, (_, index) => first + index).flatMap((product) => [
      descriptorOf(product),
      { componentId: componentIdOf(product, 'port'), refs: [`group:team${(product + 1) % TEAMS}`] },
    ]);
    const body = { files: { 'export.json': JSON.stringify(records) }, environment: ENVIRONMENT };
    const { status, findings } = await admin.api('POST /imports/witboost', { body });
    if (status !== 'imported') throw new Error(`The import failed: ${JSON.stringify(findings[0])}`);
  }
  const actAs = (name: string) => memberOf(admin, { name, domains: [] });
  return { members: await Promise.all(teams.map((team) => actAs(`member${team}`))), director: await actAs('director') };
}

/** A table, the workload that fills it, and a port. */
export function descriptorOf(product: number, version = '1.0.0'): object {
  const team = `team${product % TEAMS}`;
  const componentOf = (name: string, kind: string, fields: object) => {
    return { id: componentIdOf(product, name), name, kind, version, infrastructureTemplateId: ADAPTER_ID, ...fields };
  };
  const dependsOn = [componentIdOf(product, 'table')];
  return {
    id: productIdOf(product),
    name: `Product ${product}`,
    kind: 'dataproduct',
    version,
    environment: ENVIRONMENT,
    dataProductOwner: `group:${team}`,
    devGroup: team,
    components: [
      componentOf('table', 'storage', {}),
      componentOf('load', 'workload', { dependsOn, trigger: { onDeploy: false } }),
      componentOf('port', 'outputport', { dependsOn, dataContract: { schema: [{ name: 'id', dataType: 'INT' }] } }),
    ],
  };
}

function stemOf(product: number): string {
  return `domain${product % 10}:product${product}:1`;
}

function groupOf(team: number): object {
  const members = [`service:default/member${team}`, 'service:default/director'];
  const spec = { type: 'team', children: [], members };
  return { apiVersion: 'backstage.io/v1alpha1', kind: 'Group', metadata: { name: `team${team}` }, spec };
}
