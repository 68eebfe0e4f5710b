import { ForbiddenError } from '../errors.js';
import { keyOf } from '../urn.js';

export const permissions = {
  'adapters.read': 'see tech adapters',
  'adapters.manage': 'add, change and remove tech adapters',
  'catalog.read': 'read the catalog',
  'catalog.sync': 'have locations read again',
  'catalog.manage': 'add and remove locations',
  'catalog.disk': "use paths on the server's disk",
  'releases.manage': 'make snapshots and releases',
  'deployments.read': 'see plans, deployments and their logs',
  'deployments.plan': 'make plans',
  'deployments.run': 'run and cancel deployments',
  'events.read': 'read the event log',
};

export type Permission = keyof typeof permissions;

/** What a right is asked for, or granted on. A grant without a field covers all its values. */
export interface Scope {
  product?: string;
  environment?: string;
}

export interface Grant extends Scope {
  permissions: readonly Permission[] | 'all';
}

/** Who is acting. Every use case takes one. */
export interface Actor {
  /** Such as `user:admin`. It is what events record. */
  ref: string;
  grants: readonly Grant[];
}

/** The platform acting by itself, on a schedule or to finish what somebody was allowed to start. */
export const platform: Actor = { ref: 'system:meshwright', grants: [{ permissions: 'all' }] };

function isAllowed(actor: Actor, permission: Permission, { product, environment }: Scope = {}): boolean {
  return actor.grants.some(
    (grant) =>
      (grant.permissions === 'all' || grant.permissions.includes(permission)) &&
      (grant.product === undefined || keyOf(grant.product) === keyOf(product ?? '')) &&
      (grant.environment === undefined || grant.environment === environment),
  );
}

/** The one door for rights. */
export function authorize(actor: Actor, permission: Permission, scope: Scope = {}): void {
  if (isAllowed(actor, permission, scope)) return;
  const where = [scope.product && ` of "${scope.product}"`, scope.environment && ` in ${scope.environment}`];
  throw new ForbiddenError(`${actor.ref} may not ${permissions[permission]}${where.filter(Boolean).join('')}`, {
    fix: `Ask an administrator for the permission "${permission}".`,
  });
}
