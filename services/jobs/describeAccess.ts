import { earliest } from '../../core/backOff.js';
import { toSecond } from '../../core/jobs.js';
import type { Grant, Hook } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { WITH_UNIT } from '../deployed/units.js';
import { type Description, placeOf, reasonIn, retryAfter } from './description.js';

const GRANT_STATES = {
  granting: 'not yet confirmed',
  active: 'confirmed',
  revoking: 'being ended',
  revoked: 'revoked',
  expired: 'expired',
  failed: 'failed',
};

/** A hook's path and query can hold a secret. */
function nameOf({ target }: Hook): string {
  return target === null ? 'the owner' : `the hook at ${new URL(target).host}`;
}

function stateOf(hook: Hook): string {
  const name = nameOf(hook);
  if (hook.status !== 'waiting') return `Answer of ${name}: ${hook.status}${hook.by ? ` by ${hook.by}` : ''}`;
  if (hook.sendAt !== null) return `Could not call ${name}: ${hook.note ?? 'not yet tried'}`;
  return hook.target === null ? `Asked ${name}` : `Called ${name}`;
}

function awaitedOfHooks(hooks: Hook[]): string {
  const unanswered = hooks.filter(({ status }) => status === 'waiting');
  const answer = `the answer of ${unanswered.map(nameOf).join(' and ')}`;
  const deadline = earliest(unanswered.map((hook) => hook.deadline));
  return deadline ? `${answer}, due by ${toSecond(deadline)}` : answer;
}

function awaitedOfGrants(grants: Pick<Grant, 'status' | 'expiresAt'>[]): string | undefined {
  if (grants.some(({ status }) => status === 'granting' || status === 'revoking')) return "the adapter's confirmation";
  const expiry = earliest(grants.filter(({ status }) => status === 'active').map(({ expiresAt }) => expiresAt));
  if (!expiry) return undefined;
  return expiry.getTime() > Date.now()
    ? `the access to expire at ${toSecond(expiry)}`
    : 'the adapter to end the access';
}

function failureOfHooks(hooks: Hook[], note: string | null): string {
  const failed = hooks.filter(({ status }) => status === 'failed').map(nameOf);
  return [`The request failed at ${failed.join(' and ') || 'a hook'}`, note].filter(Boolean).join(': ');
}

/** A request that gave access to anybody has not failed. */
function refusalOf(grants: Pick<Grant, 'status' | 'endNote'>[]): string | undefined {
  if (grants.length === 0 || grants.some(({ status }) => status !== 'failed')) return undefined;
  return `The adapter refused the access: ${grants[0]?.endNote ?? 'it gave no reason'}`;
}

export async function describeRequest({ db }: Context, id: string): Promise<Description | undefined> {
  const request = await db.accessRequest.findUnique({
    where: { id },
    include: {
      ...WITH_UNIT,
      hooks: { orderBy: { position: 'asc' } },
      grants: { select: { status: true, expiresAt: true, endNote: true } },
    },
  });
  if (!request) return undefined;
  const { unit, hooks, grants, status, identities, targetName, note } = request;
  const grantStates = new Set(grants.map((grant) => `Grant ${GRANT_STATES[grant.status]}`));
  return {
    ...placeOf(unit),
    summary: `Access to ${targetName} in ${unit.environment} for ${identities.join(', ')}`,
    page: `/requests/${id}`,
    done: [...hooks.map(stateOf), `Request ${status}`, ...grantStates].join('. '),
    waitingFor: status === 'pending' ? awaitedOfHooks(hooks) : awaitedOfGrants(grants),
    failure: status === 'failed' ? failureOfHooks(hooks, note) : refusalOf(grants),
  };
}

export async function describeAcl({ db }: Context, id: string): Promise<Description | undefined> {
  const acl = await db.acl.findUnique({
    where: { id },
    select: { error: true, state: { select: { name: true, ...WITH_UNIT } } },
  });
  if (!acl) return undefined;
  const { name, unit } = acl.state;
  const grants = await db.grant.groupBy({
    by: 'status',
    where: { aclId: id },
    _count: true,
    _min: { expiresAt: true },
  });
  const firstToExpire = grants.map(({ status, _min }) => ({ status, expiresAt: _min.expiresAt }));
  return {
    ...placeOf(unit),
    summary: `Update access to ${name} of ${unit.product.name} in ${unit.environment}`,
    done: `Grants: ${grants.map(({ status, _count }) => `${_count} ${GRANT_STATES[status]}`).join(', ') || 'none'}`,
    waitingFor: retryAfter(reasonIn(acl.error)) ?? awaitedOfGrants(firstToExpire),
    failure: reasonIn(acl.error),
  };
}

export async function describeLogin({ db }: Context, id: string): Promise<Description | undefined> {
  const login = await db.login.findUnique({ where: { id } });
  if (!login) return undefined;
  const { person, product, environment, endedAt, endedBy, error } = login;
  const ending = endedBy === null ? 'has expired' : `was ended by ${endedBy}`;
  return {
    summary: `Login of ${person} in ${environment}`,
    page: '/access',
    product,
    environment,
    done: endedAt ? `The login ${ending}` : 'The login is open',
    waitingFor: retryAfter(error ?? undefined) ?? 'the login to expire',
  };
}

export async function describeContract({ db }: Context, id: string): Promise<Description | undefined> {
  const contract = await db.contract.findUnique({ where: { id } });
  if (!contract) return undefined;
  const { name, product, environment, status } = contract;
  return {
    summary: `Monitor the contract ${name} in ${environment}`,
    page: `/products/${encodeURIComponent(product)}`,
    product,
    environment,
    done: `The contract is ${status}`,
    waitingFor: contract.guardians.length > 0 ? "a guardian's report" : 'the next run',
  };
}
