import { productIdOf } from '../../core/catalog/refs.js';
import { ConflictError, NotFoundError } from '../../core/errors.js';
import type { NewWaiver, Verdict, Waiver } from '../../core/governance/schemas.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { requireDuration } from '../../core/quantities.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import { keyOf } from '../../core/urn.js';
import type { Waiver as Row } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { requireEnvironment } from '../environments.js';
import { appendEvent } from '../events/events.js';
import { numberCursor, pageOf, pageSize } from '../paging.js';
import { findPolicy } from './rows.js';

export type FindWaiver = (policyId: string, where: { product: string; environment: string }) => Verdict['waiver'];

const WITH_NAME = { policy: { select: { name: true } } };

/** Whoever grants it is its approver. */
export async function grantWaiver(context: Context, actor: Actor, id: string, request: NewWaiver): Promise<Waiver> {
  const { environment, reason } = request;
  const product = keyOf(productIdOf(request.product));
  authorize(actor, 'policies.waive', { product, environment });
  if (environment !== undefined) requireEnvironment(context, environment);
  const expiresAt = new Date(Date.now() + requireDuration(request.ttl));
  const policy = await findPolicy(context, request.policy);

  return context.atomically(async (context) => {
    const { db } = context;
    if (!(await db.product.count({ where: { key: product } })) && !(await db.ownership.count({ where: { product } })))
      throw new NotFoundError(`"${request.product}" is not in the catalog, and has had no plan`, {
        fix: 'Check its id.',
      });
    const row = { id, policyId: policy.id, product, environment, reason, approvedBy: actor.ref, expiresAt };
    if ((await db.waiver.createMany({ data: row, skipDuplicates: true })).count > 0) {
      const data = { policy: policy.name, product, environment, reason, expiresAt };
      await appendEvent(context, { type: 'waiver.granted', actor: actor.ref, subject: id, data });
      await context.announce.policiesRan(context);
    }
    return waiverOf(await db.waiver.findUniqueOrThrow({ where: { id }, include: WITH_NAME }));
  });
}

export async function revokeWaiver(context: Context, actor: Actor, id: string): Promise<Waiver> {
  const row = await context.db.waiver.findUnique({ where: { id }, include: WITH_NAME });
  if (!row) throw new NotFoundError(`There is no waiver ${id}`, { fix: 'List them with: meshwright waiver list' });
  authorize(actor, 'policies.waive', { product: row.product, environment: row.environment ?? undefined });
  return context.atomically(async (context) => {
    const revokedAt = new Date();
    const { count } = await context.db.waiver.updateMany({ where: { id, ...inEffect() }, data: { revokedAt } });
    if (count === 0) throw new ConflictError('The waiver has ended already');
    const data = { policy: row.policy.name, product: row.product };
    await appendEvent(context, { type: 'waiver.revoked', actor: actor.ref, subject: id, data });
    await context.announce.policiesRan(context);
    return waiverOf({ ...row, revokedAt });
  });
}

export async function listWaivers(
  context: Context,
  actor: Actor,
  { policy, product, ...query }: PageQuery & { policy?: string; product?: string },
): Promise<Page<Waiver>> {
  authorize(actor, 'policies.read');
  const size = pageSize(context, query);
  const policyId = policy && (await findPolicy(context, policy)).id;
  const rows = await context.db.waiver.findMany({
    where: { policyId, product: product && keyOf(productIdOf(product)), number: { lt: numberCursor(query) } },
    include: WITH_NAME,
    orderBy: { number: 'desc' },
    take: size + 1,
  });
  return pageOf(rows, size, { item: waiverOf, cursor: ({ number }) => number });
}

/** The waivers that hold now, for one product or for all. */
export async function waiversInEffect({ db }: Context, product?: string): Promise<FindWaiver> {
  const rows = await db.waiver.findMany({
    where: { product: product && keyOf(product), ...inEffect() },
    orderBy: { expiresAt: 'desc' },
  });
  return (policyId, { product, environment }) => {
    const row = rows.find(
      (it) =>
        it.policyId === policyId && it.product === keyOf(product) && (it.environment ?? environment) === environment,
    );
    return (
      row && { id: row.id, reason: row.reason, approvedBy: row.approvedBy, expiresAt: row.expiresAt.toISOString() }
    );
  };
}

function inEffect() {
  return { revokedAt: null, expiresAt: { gt: new Date() } };
}

function waiverOf({
  id,
  policy,
  product,
  environment,
  reason,
  approvedBy,
  expiresAt,
  revokedAt,
}: Row & { policy: { name: string } }): Waiver {
  const status = revokedAt ? 'revoked' : expiresAt.getTime() > Date.now() ? 'active' : 'expired';
  return {
    id,
    status,
    policy: policy.name,
    product,
    environment: environment ?? undefined,
    reason,
    approvedBy,
    expiresAt: expiresAt.toISOString(),
  };
}
