/** What all teams have in common. */
import { isDeepStrictEqual } from 'node:util';
import type { Client } from '../../api-client/createClient.js';
import { type Deployment, isActive } from '../../core/provisioning/schemas.js';
import { orConflict, until, WAIT } from './insist.js';

export const ENVIRONMENT = 'development';

/** It remembers all that the platform has acknowledged to it. */
export interface Team {
  /** Before the chaos. */
  begin: () => Promise<void>;
  work: () => Promise<void>;
  /** After the chaos, it starts nothing more. */
  rest?: () => Promise<unknown>;
  /** Once the platform is quiet. */
  check: () => Promise<void>;
  /** It resumes what has failed. A second check follows. */
  mend?: () => Promise<void>;
}

export type Expect = (what: string, found: unknown, wanted: unknown) => void;

export function notingIn(faults: string[]): Expect {
  return (what, found, wanted) => {
    if (!isDeepStrictEqual(found, wanted))
      faults.push(`${what}: ${JSON.stringify(found)}, not ${JSON.stringify(wanted)}`);
  };
}

export interface Product {
  id: string;
  idOf: (component: string) => string;
  deploy: (components: Record<string, object>) => Promise<Deployment>;
  resume: () => Promise<Deployment>;
  /** Resumes a deployment that has failed, until one succeeds. */
  complete: (deployment: Deployment) => Promise<void>;
}

/** The one product of a team, in a domain of the same name. Each deployment is followed to its end. */
export function productOf(name: string, api: Client, adapterId: string): Product {
  const id = `urn:dmb:dp:${name}:${name}:1`;
  const idOf = (component: string) => `urn:dmb:cmp:${name}:${name}:1:${component}`;
  const resume = () => run({ operation: 'resume', product: id });

  async function attempt(request: object) {
    const plan = await api('POST /plans', { body: { environment: ENVIRONMENT, ...request } });
    const started = await api('POST /deployments', { body: { planId: plan.id } });
    const look = () => api('GET /deployments/:id', { id: started.id, wait: WAIT });
    return until(look, (deployment) => !isActive(deployment));
  }

  /** A plan is refused if the platform repeats a late call meanwhile, or if the adapter's verdict was cut off. */
  async function run(request: object): Promise<Deployment> {
    const look = () => orConflict(attempt(request));
    return (await until(look, ({ status }) => status !== 'conflict' && status !== 'refused')) as Deployment;
  }

  return {
    id,
    idOf,
    resume,
    deploy(parts) {
      const components = Object.entries(parts).map(([key, fields]) => ({
        id: idOf(key),
        name: key,
        kind: 'storage',
        infrastructureTemplateId: adapterId,
        dependsOn: key === 'store' ? [] : [idOf('store')],
        ...fields,
      }));
      const descriptor = { id, name, kind: 'dataproduct', version: '1.0.0', environment: ENVIRONMENT, components };
      return run({ descriptor: JSON.stringify(descriptor) });
    },
    async complete({ status }) {
      if (status !== 'succeeded') await until(resume, (resumed) => resumed.status === 'succeeded');
    },
  };
}
