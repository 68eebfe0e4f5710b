import { type ExpectedErrorOptions, ForbiddenError } from '../errors.js';
import { keyOf, parseUrn } from '../urn.js';

export const permissions = {
  'catalog.read': 'read the catalog',
  'catalog.sync': 'have locations read again',
  'catalog.add': 'add locations, and remove their own',
  'catalog.edit': 'edit and upgrade the files',
  'catalog.manage': 'remove any location or entity',
  'catalog.trust': 'trust a location with users, groups, domains, types, policies, forms and pickers',
  'catalog.disk': "use paths on the server's disk",
  'types.manage': 'add, change and remove the types of domains, products and components',
  'releases.manage': 'make snapshots and releases',
  'products.hand-over': 'change the owners',
  'deployments.read': 'see plans, deployments and their logs',
  'deployments.plan': 'make plans',
  'deployments.run': 'run and cancel deployments',
  'plans.approve': 'approve plans',
  'adapters.read': 'see tech adapters',
  'adapters.manage': 'add, change and remove tech adapters',
  'operations.manage': 'freeze environments, pause adapters, redeploy all their products and abandon deployments',
  'operations.monitor': 'read metrics and diagnoses',
  'policies.read': 'see policies, waivers and compliance',
  'policies.evaluate': 'have a descriptor evaluated',
  'policies.manage': 'add, change, try and remove policies',
  'policies.waive': 'grant and end waivers',
  'policies.report': 'report the results of passive policies',
  'lineage.report': 'send OpenLineage events',
  'shaper.read': "see the Data Platform Shaper's model and instances",
  'shaper.write': "write, link and derive the Data Platform Shaper's instances",
  'shaper.manage': "change the Data Platform Shaper's traits, types and mappings",
  'marketplace.comment': 'ask, answer and review in the marketplace',
  'access.request': 'ask for access, and see their own',
  'data.read': 'connect to and query the ports that they have access to',
  'access.read': 'see who has access',
  'access.approve': 'approve, reject and revoke access',
  'access.manage': 'name deputies, and ask for access on behalf of anybody',
  'access.self-approve': 'approve their own requests',
  'access.hooks': 'answer the hooks of access requests',
  'platform.custom-view.edit': 'change Custom Views',
  'events.read': 'read the event log and the audit trail',
  'events.subscribe': 'have the event log sent to webhooks',
  'platform.import': "take over another platform's adapters, policies, deployments and grants",
  'tokens.own': 'make and revoke tokens of their own',
  'identity.provision': 'create and deactivate users and groups',
  'identity.manage': "manage roles, signing keys and everybody's tokens",
};

export type Permission = keyof typeof permissions;

export const allPermissions = Object.keys(permissions) as Permission[];

/** These concern no one product, so a role gives them whatever it is granted on. */
const UNSCOPED: Permission[] = [
  'catalog.read',
  'catalog.sync',
  'catalog.add',
  'adapters.read',
  'tokens.own',
  'policies.read',
  'policies.evaluate',
  'shaper.read',
  'marketplace.comment',
  'access.request',
  'data.read',
];

/** What a right is asked for. */
export interface Scope {
  product?: string;
  environment?: string;
}

/** A grant without a field covers all its values. */
export interface Grant extends Scope {
  permissions: readonly Permission[] | 'all';
  /** Covers these products, by the keys of their ids. A team that owns thousands then has one grant. */
  products?: ReadonlySet<string>;
  /** Where `products` are all that some people own, or develop: who. A query can then ask for those, and need not list them. */
  through?: { as: 'owner' | 'developers'; principals: string[] };
  /** Covers the products whose ids name this domain, `except` those that have been moved to another. */
  domain?: string;
  except?: readonly string[];
}

/** Who is acting. Every use case takes one. */
export interface Actor {
  /** Such as `user:admin`. It is what events record. */
  ref: string;
  grants: readonly Grant[];
  /** The groups that it is in, directly or not. */
  groups?: readonly string[];
  /** The session or token that it came with. */
  credential?: { id: string; kind: string; expiresAt: Date | null; scope: readonly Permission[] | undefined };
  /** The person who answers for a service's token. */
  sponsor?: string;
  /** The deployed component that it is, if it is a guardian. */
  guardian?: { unitId: string; key: string };
}

/** The platform acting by itself, on a schedule or to finish what somebody was allowed to start. */
export const platform: Actor = { ref: 'system:meshwright', grants: [{ permissions: 'all' }] };

/** Whoever has the wider permission on the right, in a role or in a token's scope, has the one on the left too. */
const INCLUDED_IN: Partial<Record<Permission, Permission>> = { 'types.manage': 'catalog.trust' };

export function grantsOf({ grants }: Pick<Actor, 'grants'>, permission: Permission): Grant[] {
  const wider = INCLUDED_IN[permission] ?? permission;
  return grants.filter(({ permissions: held }) => held === 'all' || held.includes(permission) || held.includes(wider));
}

export function isAllowed(
  actor: Pick<Actor, 'grants'>,
  permission: Permission,
  { product, environment }: Scope = {},
): boolean {
  const key = keyOf(product ?? '');
  const covers = (grant: Grant) =>
    (grant.product === undefined || keyOf(grant.product) === key) &&
    (grant.products === undefined || grant.products.has(key)) &&
    (grant.domain === undefined || (grant.domain === domainIn(key) && !grant.except?.includes(key))) &&
    (grant.environment === undefined || grant.environment === environment);
  return grantsOf(actor, permission).some((grant) => UNSCOPED.includes(permission) || covers(grant));
}

export function domainIn(productId: string): string | undefined {
  const urn = parseUrn(keyOf(productId));
  return urn?.type === 'dp' ? urn.segments[0] : undefined;
}

/** A permission was lacking. The audit trail records where. */
export class DeniedError extends ForbiddenError {
  readonly scope: Scope;

  constructor({ product, environment }: Scope, message: string, options: ExpectedErrorOptions) {
    super(message, options);
    this.scope = { product, environment };
  }
}

/** The one door for rights. */
export function authorize(actor: Actor, permission: Permission, scope: Scope = {}): void {
  if (!isAllowed(actor, permission, scope)) throw refusal(actor, permission, scope);
}

/** For a check that comes before it is known which product is meant. */
export function authorizeSomewhere(actor: Actor, permission: Permission): void {
  if (grantsOf(actor, permission).length === 0) throw refusal(actor, permission, {});
}

function refusal({ ref, credential }: Actor, permission: Permission, scope: Scope): ForbiddenError {
  const where = [scope.product && ` of "${scope.product}"`, scope.environment && ` in ${scope.environment}`];
  const isOutOfScope = credential?.scope?.includes(permission) === false;
  return new DeniedError(scope, `${ref} may not ${permissions[permission]}${where.filter(Boolean).join('')}`, {
    fix: isOutOfScope
      ? `Use a token whose scope has "${permission}".`
      : `Ask an administrator for a role with "${permission}".`,
  });
}
