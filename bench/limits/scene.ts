import { randomUUID } from 'node:crypto';
import type { Deployment, Plan } from '../../core/provisioning/schemas.js';
import type { Mapping } from '../../core/yaml/data.js';
import { writeYaml } from '../../core/yaml/writeYaml.js';
import { planOf, runToEnd } from '../deploy.js';
import { ADAPTER_ID } from '../products.js';
import type { Program } from '../program.js';
import type { ScriptedAdapter } from '../scriptedAdapter.js';

export interface Scene {
  program: Program;
  adapter: ScriptedAdapter;
}

export const environment = 'development';

/** A new product of ports that hold only what they must. */
export function productOf(ports: number, fields: Mapping = {}): string {
  const stem = `bench:${randomUUID().slice(0, 8)}:1`;
  const components = Array.from({ length: ports }, (_, index) => ({
    id: `urn:dmb:cmp:${stem}:c${index}`,
    name: `Port ${index}`,
    kind: 'outputport',
    infrastructureTemplateId: ADAPTER_ID,
  }));
  const head = { id: `urn:dmb:dp:${stem}`, name: 'Bench', kind: 'dataproduct', version: '1.0.0', environment };
  return writeYaml({ ...head, components, ...fields });
}

export async function plan(program: Program, descriptor: string): Promise<Plan> {
  let latest = await planOf(program, descriptor);
  while (latest.status === 'validating') latest = await program.api('GET /plans/:id', { id: latest.id, wait: 60 });
  return latest;
}

export async function deploy(program: Program, descriptor: string): Promise<Deployment> {
  return runToEnd(program, await plan(program, descriptor));
}
