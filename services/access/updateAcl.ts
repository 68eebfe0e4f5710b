import { ForbiddenError, InputError, UnavailableError } from '../../core/errors.js';
import { nameOfIdentity } from '../../core/identity/directory.js';
import { type Actor, authorize, isAllowed } from '../../core/identity/rights.js';
import { errorCodes } from '../../core/provisioning/errorCodes.js';
import type { CoordinatorError } from '../../core/provisioning/protocol.js';
import { keyOf } from '../../core/urn.js';
import type { Context } from '../context.js';
import { refOf, WITH_UNIT } from '../deployed/units.js';
import { appendEvent } from '../events/events.js';
import { touchAcls, WANTED } from '../grants/rows.js';
import { namesOf } from './namesOf.js';
import { beginRevoking } from './revoke.js';

const REASON = 'Set with updateacl';

/** Gives exactly these identities access, beside the locked ones and the team, and waits for the adapter. Safe to repeat. */
export async function updateAcl(
  context: Context,
  actor: Actor,
  { componentId, environment, refs }: { componentId: string; environment: string; refs: string[] },
): Promise<void> {
  const where = { key: keyOf(componentId), unit: { environment }, provisionedHash: { not: null } };
  const state = await context.db.componentState.findFirst({
    where,
    select: { id: true, componentId: true, ...WITH_UNIT },
  });
  if (!state) {
    const refusal = { code: errorCodes.deployFailed, fix: 'Deploy it first.' };
    throw new InputError(`The component "${componentId}" is not deployed in ${environment}`, refusal);
  }
  authorize(actor, 'deployments.run', refOf(state.unit));
  const { id } = state;

  const added = await context.atomically(async (context) => {
    const { db } = context;
    await db.acl.createMany({ data: { id }, skipDuplicates: true });
    await touchAcls(context, [id]);
    await db.acl.updateMany({ where: { id }, data: { inDoubt: true, failures: 0 } });
    await beginRevoking(
      context,
      { aclId: id, locked: false, source: { not: 'team' }, identity: { notIn: refs } },
      { by: actor.ref, note: REASON },
    );
    const present = (await db.grant.findMany({ where: { aclId: id, ...WANTED } })).map(({ identity }) => identity);
    const terms = {
      aclId: id,
      status: 'granting' as const,
      source: 'updateacl',
      reason: REASON,
      approvedBy: [actor.ref],
    };
    const data = [...new Set(refs)]
      .filter((identity) => !present.includes(identity))
      .map((identity) => ({ ...terms, identity }));
    await refuseOwnGrant(context, actor, { environment, identities: data.map(({ identity }) => identity) });
    await appendEvent(context, {
      type: 'acl.requested',
      actor: actor.ref,
      subject: state.componentId,
      data: { ...refOf(state.unit), refs },
    });
    return (await db.grant.createManyAndReturn({ data, select: { id: true } })).map((grant) => grant.id);
  });
  await awaitAdapter(context, state, added);
}

/** Where a deployment needs a second person, this route must not let its caller in with none. */
async function refuseOwnGrant(
  context: Context,
  actor: Actor,
  { environment, identities }: { environment: string; identities: string[] },
): Promise<void> {
  if (!context.settings.approvals.environments.includes(environment) || isAllowed(actor, 'access.self-approve')) return;
  const { selves, groups } = await namesOf(context, actor);
  const own = identities.find((identity) => [...selves, ...groups].includes(nameOfIdentity(identity)));
  if (own === undefined) return;
  throw new ForbiddenError(`In ${environment}, ${actor.ref} needs a second person to give ${own} access`, {
    fix: 'Ask for it with "meshwright access request", and leave it out of the list until it is approved.',
  });
}

async function awaitAdapter(
  { db, wakeups, settings }: Context,
  { id, componentId }: Record<'id' | 'componentId', string>,
  added: string[],
) {
  const open = { where: { status: { in: ['granting' as const, 'revoking' as const] } }, take: 1 };
  const { inDoubt, failures, error, grants } = await wakeups.watch({
    subject: componentId,
    seconds: settings.limits.adapterCallTime / 1000,
    look: () => db.acl.findUniqueOrThrow({ where: { id }, include: { grants: open } }),
    isNews: (acl) => acl.failures > 0 || (!acl.inDoubt && acl.grants.length === 0),
  });
  const rejected = await db.grant.findMany({ where: { id: { in: added }, status: 'failed' } });
  if (rejected.length > 0)
    throw new InputError(rejected.map(({ endNote }) => endNote).join('\n'), { code: errorCodes.adapter });
  if (!inDoubt && grants.length === 0) return;

  const { code, userMessage, moreInfo, isRefusal } = (failures > 0 ? error : {}) as Partial<CoordinatorError> & {
    isRefusal?: boolean;
  };
  const message = [
    ...new Set([userMessage ?? 'The adapter has not confirmed it yet', ...(moreInfo?.problems ?? [])]),
  ].join('\n');
  const fix = [...(moreInfo?.solutions ?? []), 'Meshwright keeps trying.'].join('\n');
  throw new (isRefusal ? InputError : UnavailableError)(message, { code, fix });
}
