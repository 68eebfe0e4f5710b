import { identityOf } from '../../core/access/identityOf.js';
import type { AccessRequest, Grant, GrantQuery, RequestQuery } from '../../core/access/schemas.js';
import { productIdOf } from '../../core/catalog/refs.js';
import { InputError, NotFoundError } from '../../core/errors.js';
import { type Actor, authorize, grantsOf, isAllowed, type Permission, type Scope } from '../../core/identity/rights.js';
import type { Page } from '../../core/schemas.js';
import { keyOf } from '../../core/urn.js';
import type { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { beginningWith } from '../database/beginningWith.js';
import { refOf, unitsIn } from '../deployed/units.js';
import { unitsOpenTo } from '../deployed/unitsOpenTo.js';
import { requireEnvironment } from '../environments.js';
import { onCallsTo, reasonsToWait } from '../holds/waitForHolds.js';
import { findStrangers } from '../identity/findUnknown.js';
import { numberCursor, pageOf, pageSize } from '../paging.js';
import { findRequest, grantedTo, grantOf, LIVE, requestOf, type RequestRow, WITH_PORT, WITH_PROGRESS } from './rows.js';
import { warningsOn } from './warningsOn.js';

/** By how much a caller's "now" may be ahead of ours. */
const CLOCK_DRIFT = 60_000;

export function identitiesOf({ ref, groups = [] }: Actor): string[] {
  return [ref, ...groups];
}

/** With `wait`, it first gives the adapter that long to confirm what is under way. */
export async function getRequest(
  context: Context,
  actor: Actor,
  { id, wait }: { id: string; wait?: number },
): Promise<AccessRequest> {
  async function look() {
    const row = await findRequest(context, id);
    const isParty = [row.createdBy, ...row.identities].some((it) => identitiesOf(actor).includes(keyOf(it)));
    if (!isParty && !isAllowed(actor, 'access.approve', refOf(row.unit)))
      authorize(actor, 'access.read', refOf(row.unit));
    const request = requestOf(row);
    const hold = isUnderWay(request) ? await holdOn(context, row) : undefined;
    return { row, request: hold ? { ...request, note: `Queued. ${hold}` } : request };
  }
  const { row, request } = await context.wakeups.watch({
    subject: id,
    seconds: wait,
    look,
    isNews: (found) => !isUnderWay(found.request),
  });
  const warnings = await warningsOn(context, row, request);
  return warnings.length > 0 ? { ...request, warnings } : request;
}

function isUnderWay({ status }: AccessRequest): boolean {
  return status === 'granting' || status === 'revoking';
}

async function holdOn(context: Context, { unit, grants }: RequestRow): Promise<string | undefined> {
  const where = { id: { in: grants.map(({ aclId }) => aclId) } };
  const ports = await context.db.componentState.findMany({ where, select: { adapterId: true } });
  const adapterIds = ports.map(({ adapterId }) => adapterId);
  return (await reasonsToWait(context, onCallsTo(unit.environment, adapterIds)))?.[0];
}

/** Newest first: your own, and those for the products whose access you may see. */
export async function listRequests(context: Context, actor: Actor, query: RequestQuery): Promise<Page<AccessRequest>> {
  const { environment, mine, waiting } = query;
  if (environment !== undefined) requireEnvironment(context, environment);
  const size = pageSize(context, query);
  const own = [{ createdBy: actor.ref }, { identities: { hasSome: identitiesOf(actor) } }];
  const decidable: Prisma.AccessRequestWhereInput = {
    status: 'pending',
    hooks: { some: { target: null, status: 'waiting' } },
    OR: unitsWith(actor, 'access.approve').map((unit) => ({ unit })),
    NOT: isAllowed(actor, 'access.self-approve') ? [] : [{ createdBy: actor.ref }, { identities: { has: actor.ref } }],
  };
  const rows = await context.db.accessRequest.findMany({
    where: {
      ...(waiting
        ? decidable
        : { OR: [...own, ...(mine ? [] : unitsWith(actor, 'access.read').map((unit) => ({ unit })))] }),
      unit: unitsIn({ product: query.product && productIdOf(query.product), environment }),
      number: { lt: numberCursor(query) },
    },
    include: WITH_PROGRESS,
    orderBy: { number: 'desc' },
    take: size + 1,
  });
  const page = pageOf(rows, size, { item: requestOf, cursor: ({ number }) => number });
  if (!waiting) return page;
  const strangers = await findStrangers(
    context,
    page.items.flatMap(({ identities }) => identities),
  );
  for (const request of page.items) request.warnings = request.identities.flatMap((it) => strangers.get(it) ?? []);
  return page;
}

/** Who can read, or could at a time. Without `access.read` on a product, only your own grants on it show. */
export async function listGrants(context: Context, actor: Actor, query: GrantQuery): Promise<Page<Grant>> {
  const { environment, identity, mine, at, all } = query;
  if (environment !== undefined) requireEnvironment(context, environment);
  const size = pageSize(context, query);
  if (at !== undefined) refuseFuture(at);
  const beneath = await componentsBeneath(context, query.target);
  const visible = mine ? [] : unitsWith(actor, 'access.read').map((unit) => ({ acl: { state: { unit } } }));
  const then = { startedAt: { lte: at }, OR: [{ endedAt: null }, { endedAt: { gt: at } }] };
  const rows = await context.db.grant.findMany({
    where: {
      AND: [{ OR: [grantedTo(identitiesOf(actor)), ...visible] }, at ? then : all ? {} : LIVE],
      identity: identity === undefined ? undefined : { in: [identity, identityOf(identity)], mode: 'insensitive' },
      acl: { state: { ...beneath, unit: { environment } } },
      number: { lt: numberCursor(query) },
    },
    include: WITH_PORT,
    orderBy: { number: 'desc' },
    take: size + 1,
  });
  return pageOf(rows, size, { item: grantOf, cursor: ({ number }) => number });
}

/** The components of a product, or a component with all inside it. Without a target, all. */
export async function componentsBeneath({ db }: Context, target?: string): Promise<Prisma.ComponentStateWhereInput> {
  if (!target) return {};
  const key = keyOf(productIdOf(target));
  const inside = { key: beginningWith(`${key}:`) };
  const beneath = { OR: [{ key }, inside, { unit: { product: { key } } }] };
  if (await db.componentState.count({ where: beneath })) return beneath;
  throw new NotFoundError(`"${target}" has never been deployed`, { fix: 'Give the id of a product or of a port.' });
}

export function refuseFuture(time: string): void {
  if (Date.parse(time) <= Date.now() + CLOCK_DRIFT) return;
  throw new InputError(`${time} is in the future, and nobody knows who can read then`, {
    fix: 'Give a time in the past. Without one, you see who can read now, and until when.',
  });
}

/** No filter at all for somebody who holds the permission nowhere. */
function unitsWith(actor: Actor, permission: Permission, scope: Scope = {}): Prisma.DeploymentUnitWhereInput[] {
  // Prisma drops an empty condition from an OR, so "all units" must say something.
  return grantsOf(actor, permission).length > 0
    ? [{ ...unitsOpenTo(actor, permission, scope), revision: { gte: 0 } }]
    : [];
}
