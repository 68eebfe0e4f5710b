import { NotFoundError } from '../../core/errors.js';
import { IN_FORCE } from '../../core/governance/rules.js';
import type { Policy, Rule } from '../../core/governance/schemas.js';
import { isUuid } from '../../core/isUuid.js';
import { suggest } from '../../core/suggest.js';
import { keyOf } from '../../core/urn.js';
import type { Prisma, Policy as Row } from '../../prisma/client/client.js';
import type { Context } from '../context.js';

export const WITHOUT_RECORDS = { records: true } as const;

export function policyOf({ settings }: Context, row: Omit<Row, 'records'>): Policy {
  const { id, name, status, version, entity, updatedAt } = row;
  const record = row.record as { number: number; title: string } | null;
  const url = `${settings.ownUrl}/policies/${encodeURIComponent(name)}/record`;
  return {
    id,
    name,
    status,
    graceUntil: row.graceUntil?.toISOString(),
    version,
    rule: row.rule as Rule,
    entity: entity ?? undefined,
    record: record ? { ...record, url } : undefined,
    updatedAt: updatedAt.toISOString(),
  };
}

export async function findPolicies(context: Context, where: Prisma.PolicyWhereInput): Promise<Policy[]> {
  const rows = await context.db.policy.findMany({ where, omit: WITHOUT_RECORDS, orderBy: { key: 'asc' } });
  return rows.map((row) => policyOf(context, row));
}

/** Those that Meshwright itself evaluates now. */
export async function activePolicies(context: Context): Promise<Policy[]> {
  return (await findPolicies(context, { status: { in: IN_FORCE } })).filter(({ rule }) => rule.trigger === 'active');
}

/** `name` is a policy's name or its id. */
export async function findPolicy(context: Context, name: string): Promise<Policy> {
  const [policy] = await findPolicies(context, { OR: [{ key: keyOf(name) }, ...(isUuid(name) ? [{ id: name }] : [])] });
  if (policy) return policy;
  const names = await context.db.policy.findMany({ select: { name: true }, take: 500 });
  const near = suggest(
    name,
    names.map((it) => it.name),
  );
  throw new NotFoundError(`There is no policy "${name}"`, {
    fix: near ? `Did you mean "${near}"?` : 'List them with: meshwright policy list',
  });
}

/** A change of policies waits for the deployments that are being let through, and they wait for it. */
export async function lockPolicies({ db }: Context, purpose: 'change' | 'read'): Promise<void> {
  if (purpose === 'change') await db.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('policies'))`;
  else await db.$executeRaw`SELECT pg_advisory_xact_lock_shared(hashtext('policies'))`;
}
