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

function awaitedOf(grants: Pick<Grant, 'status'>[]): string {
  const isUnconfirmed = grants.some(({ status }) => status === 'granting' || status === 'revoking');
  return isUnconfirmed ? "the adapter's confirmation" : 'the access to expire';
}

export async function describeRequest({ db }: Context, id: string): Promise<Description | undefined> {
  const request = await db.accessRequest.findUnique({
    where: { id },
    include: { ...WITH_UNIT, hooks: { orderBy: { position: 'asc' } }, grants: { select: { status: true } } },
  });
  if (!request) return undefined;
  const { unit, hooks, grants, status, identities, targetName, note } = request;
  const unanswered = hooks.filter((hook) => hook.status === 'waiting').map(nameOf);
  const grantStates = new Set(grants.map((grant) => `Grant ${GRANT_STATES[grant.status]}`));
  return {
    ...placeOf(unit),
    summary: `Access to ${targetName} in ${unit.environment} for ${identities.join(', ')}`,
    page: `/requests/${id}`,
    done: [...hooks.map(stateOf), `Request ${status}`, ...grantStates].join('. '),
    waitingFor: status === 'pending' ? `the answer of ${unanswered.join(' and ')}` : awaitedOf(grants),
    failure: status === 'failed' ? (note ?? 'A hook failed') : undefined,
  };
}

export async function describeAcl({ db }: Context, id: string): Promise<Description | undefined> {
  const acl = await db.acl.findUnique({
    where: { id },
    select: { error: true, state: { select: { name: true, ...WITH_UNIT } } },
  });
  if (!acl) return undefined;
  const { name, unit } = acl.state;
  const grants = await db.grant.groupBy({ by: 'status', where: { aclId: id }, _count: true });
  return {
    ...placeOf(unit),
    summary: `Update access to ${name} of ${unit.product.name} in ${unit.environment}`,
    done: `Grants: ${grants.map(({ status, _count }) => `${_count} ${GRANT_STATES[status]}`).join(', ') || 'none'}`,
    waitingFor: retryAfter(reasonIn(acl.error)) ?? awaitedOf(grants),
    failure: reasonIn(acl.error),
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
    waitingFor: "a guardian's report",
  };
}
