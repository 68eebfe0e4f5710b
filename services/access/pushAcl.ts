import { followOperation } from '../../clients/techAdapter/followOperation.js';
import { additionsIn, failureOf, presentable, statusOf } from '../../clients/techAdapter/readAnswer.js';
import { audienceOf } from '../../core/access/audienceOf.js';
import { backOff } from '../../core/backOff.js';
import type { Directory } from '../../core/identity/directory.js';
import { platform } from '../../core/identity/rights.js';
import { composeAclRequest } from '../../core/provisioning/composeRequest.js';
import { statementsOf } from '../../core/provisioning/errorCodes.js';
import type { CoordinatorError } from '../../core/provisioning/protocol.js';
import type { Addition } from '../../core/provisioning/protocol.js';
import type { Audience } from '../../core/reading/protocol.js';
import { Prisma, type TechAdapter } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { untilStored } from '../database/untilStored.js';
import { refOf, WITH_UNIT } from '../deployed/units.js';
import { appendEvent } from '../events/events.js';
import { type GrantRow, LIVE, WITH_PORT } from '../grants/rows.js';
import { loadDirectory } from '../identity/loadDirectory.js';
import { connectionTo } from '../provisioning/adapters/connections.js';
import { loadProvisioned } from '../provisioning/adapters/loadProvisioned.js';
import { activate, conclude, fail, lockAcl } from './confirmGrants.js';
import { knowsPeople, recordAudience } from './recordAudience.js';

export const WITH_STATE = { state: { include: WITH_UNIT } } as const;
export type AclRow = Prisma.AclGetPayload<{ include: typeof WITH_STATE }>;

/** With `isRefusal`, the adapter has looked at the list and said no. */
type Failure = CoordinatorError & { isRefusal: boolean };
type Send = (refs: string[]) => Promise<Failure | undefined>;

interface Confirmation {
  refs: string[];
  /** The grants that the list has let in, and those that it has left out to end them. */
  sent: GrantRow[];
  ended: GrantRow[];
  directory: Directory;
  /** As the answer names them. */
  additions: Addition[];
}

const LONGEST_PAUSE = 5 * 60_000;
const FAILURES_TO_ALERT = 3;

/** Tells the adapter the whole list of who has access. The caller holds the ACL's lease, and its turn at the adapter. */
export async function pushAcl(
  context: Context,
  acl: AclRow,
  options: { adapter: TechAdapter; signal?: AbortSignal },
): Promise<void> {
  const grants = await context.db.grant.findMany({
    where: { aclId: acl.id, ...LIVE },
    include: WITH_PORT,
    orderBy: { number: 'asc' },
  });
  const having = (...statuses: string[]) => [
    ...new Set(grants.flatMap(({ status, identity }) => (statuses.includes(status) ? identity : []))),
  ];
  const all = having('active', 'granting');
  const known = having('active');
  const send = await senderFor(context, acl, { ...options, grants });

  let failure = await send(all);
  if (failure?.isRefusal && all.length > known.length) {
    const sifted = await sift(
      send,
      known,
      all.filter((identity) => !known.includes(identity)),
    );
    failure = sifted.failure;
    for (const [identity, error] of failure ? [] : sifted.rejected) {
      const note = statementsOf(error).join('\n');
      await context.atomically((context) =>
        fail(
          context,
          grants.filter((grant) => grant.identity === identity),
          note,
        ),
      );
    }
  }
  if (failure) await noteFailure(context, acl, failure);
}

/**
 * Finds the newcomers that the adapter rejects. The known list goes first, which tells a bad identity from a bad day.
 * A refusal may have been applied in part, so the last list sent is one that the adapter has accepted.
 */
async function sift(
  send: Send,
  known: string[],
  newcomers: string[],
): Promise<{ rejected: Map<string, Failure>; failure?: Failure }> {
  const accepted = [...known];
  const rejected = new Map<string, Failure>();
  const queue = [newcomers];
  let failure = await send(known);
  if (failure) return { rejected, failure };

  for (const group of queue) {
    failure = await send([...accepted, ...group]);
    if (!failure) accepted.push(...group);
    else if (!failure.isRefusal) return { rejected, failure };
    else if (group.length > 1) queue.push(group.slice(0, group.length / 2), group.slice(group.length / 2));
    else rejected.set(group[0] ?? '', failure);
  }
  return { rejected, failure: failure && (await send(accepted)) };
}

/** Leaves an adapter that is being replaced with the locked identities only. The grants go on, at its successor. */
export async function emptyAcl(
  context: Context,
  acl: AclRow,
  options: { adapter: TechAdapter; signal?: AbortSignal },
): Promise<void> {
  const locked = await context.db.grant.findMany({ where: { aclId: acl.id, locked: true, status: 'active' } });
  const send = await senderFor(context, acl, { ...options, grants: [] });
  await send(locked.map(({ identity }) => identity));
}

export async function noteFailure(
  context: Context,
  { id, failures, state }: AclRow,
  error: CoordinatorError,
): Promise<void> {
  const retryAt = new Date(Date.now() + backOff(failures, LONGEST_PAUSE));
  await context.atomically(async (context) => {
    await context.db.acl.updateMany({ where: { id }, data: { error: toJson(error), failures: failures + 1, retryAt } });
    const data = { ...refOf(state.unit), name: state.name, note: error.userMessage };
    if (failures + 1 === FAILURES_TO_ALERT)
      await appendEvent(context, { type: 'acl.stuck', actor: platform.ref, subject: state.componentId, data });
  });
}

async function senderFor(
  context: Context,
  acl: AclRow,
  { adapter, signal, grants }: { adapter: TechAdapter; signal?: AbortSignal; grants: GrantRow[] },
): Promise<Send> {
  const { db, settings } = context;
  const { id, state } = acl;
  const connection = {
    ...connectionTo(context, adapter),
    isUrgent: acl.losesPeople || grants.some(({ status }) => status === 'revoking'),
  };
  const { provisioned, redact } = await loadProvisioned(context, state, connection);
  const requestId = grants.findLast((grant) => grant.status === 'granting')?.requestId;
  const request = requestId
    ? await db.accessRequest.findUnique({ where: { id: requestId }, select: { fields: true } })
    : null;
  async function note(data: Prisma.AclUpdateManyMutationInput): Promise<void> {
    await untilStored(context, signal, () => db.acl.updateMany({ where: { id }, data }));
  }
  const afterCall = () => new Date(Date.now() + settings.limits.adapterCallTime);
  let { token: leftOver, resendAt } = acl;
  const unsettled = () => ({ resendAt: (resendAt = afterCall()) });

  const call = (refs: string[], audience: Audience | undefined, token?: string) =>
    followOperation(connection, {
      name: 'updateAcl',
      body: composeAclRequest({ ...provisioned, refs, fields: request?.fields, audience }),
      resume: token === undefined ? undefined : { token, startedAt: new Date() },
      signal,
      onToken: (it) => note({ token: it ?? null }),
      onSetback: (error, inDoubt) => note({ error: toJson(presentable(error, redact)), ...(inDoubt && unsettled()) }),
    });

  return async (refs) => {
    // If this process dies now, the call may still land after a later one.
    await note({ inDoubt: true, resendAt: afterCall() });
    // Groups are read only now, so that a change from here on finds the list in doubt, or finds what we have sent.
    const directory = await loadDirectory(context, refs);
    const sent = grants.filter(({ status, identity }) => status !== 'revoking' && refs.includes(identity));
    const audience = knowsPeople(state) ? audienceOf(sent, directory) : undefined;
    // A call that an earlier process began is heard out first. It was about another list.
    const earlier = leftOver === null ? undefined : await call(refs, audience, leftOver);
    leftOver = null;
    const outcome = earlier?.kind === 'unknown' ? earlier : await call(refs, audience);
    if (outcome.kind === 'answered' && statusOf(outcome.body) === 'COMPLETED') {
      const ended = grants.filter(({ status }) => status === 'revoking');
      const additions = additionsIn(outcome.body);
      const confirmation = { refs, sent, ended, directory, additions };
      await untilStored(context, signal, () => confirm(context, { ...acl, resendAt }, confirmation));
      return undefined;
    }

    await note({ token: null, resendAt, ...(outcome.kind === 'unknown' && outcome.inDoubt && unsettled()) });
    const error = outcome.kind === 'answered' ? failureOf(outcome.body, 'The adapter gave no reason') : outcome.error;
    return { ...presentable(error, redact), isRefusal: outcome.kind === 'answered' || outcome.kind === 'refused' };
  };
}

async function confirm(
  context: Context,
  { id, state, resendAt }: AclRow,
  { refs, sent, ended, directory, additions }: Confirmation,
): Promise<void> {
  await context.atomically(async (context) => {
    if (additions.includes('people') && !knowsPeople(state)) {
      // The adapter has learned of people since it provisioned the port. The list stays in doubt, and goes again with them.
      await context.db.componentState.update({ where: { id }, data: { additions } });
      await context.db.acl.updateMany({ where: { id }, data: { token: null, resendAt } });
      return;
    }
    await lockAcl(context, id);
    const settled = { confirmed: refs, inDoubt: false, token: null, failures: 0, retryAt: null, error: Prisma.DbNull };
    await context.db.acl.updateMany({ where: { id }, data: { ...settled, resendAt } });
    await activate(
      context,
      sent.filter(({ status }) => status === 'granting'),
    );
    await conclude(
      context,
      ended.map((grant) => grant.id),
      refs,
    );
    await recordAudience(context, id, { grants: sent, directory });
    await appendEvent(context, {
      type: 'acl.updated',
      actor: platform.ref,
      subject: state.componentId,
      data: { ...refOf(state.unit), refs, aclId: id },
    });
  });
}
