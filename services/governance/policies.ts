import { ConflictError, InputError } from '../../core/errors.js';
import { requireGraceEnd } from '../../core/governance/grace.js';
import { coversEnvironment } from '../../core/governance/perimeter.js';
import { IN_FORCE } from '../../core/governance/rules.js';
import type {
  DecisionRecord,
  NewPolicy,
  Policy,
  PolicyChange,
  PolicyQuery,
  PolicyVersion,
  Rule,
} from '../../core/governance/schemas.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import { keyOf } from '../../core/urn.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { numberCursor, pageOf, pageSize } from '../paging.js';
import { findPolicies, findPolicy, lockPolicies } from './rows.js';
import { savePolicy, soundRule } from './savePolicy.js';
import { policyWarner, warnedPolicy } from './warnings.js';

export async function addPolicy(
  context: Context,
  actor: Actor,
  { name, status = 'draft', graceUntil, rule: draft }: NewPolicy,
): Promise<Policy> {
  authorize(actor, 'policies.manage');
  requireGraceEnd(new Date(), { status, graceUntil });
  const rule = await soundRule(context, draft);
  return context.atomically(async (context) => {
    await lockPolicies(context, 'change');
    if (await context.db.policy.count({ where: { key: keyOf(name) } }))
      throw new ConflictError(`There is a policy "${name}" already`, {
        fix: 'Change that one, or choose another name.',
      });
    return warnedPolicy(context, await savePolicy(context, actor.ref, undefined, { name, status, graceUntil, rule }));
  });
}

export async function changePolicy(
  context: Context,
  actor: Actor,
  name: string,
  change: PolicyChange,
): Promise<Policy> {
  authorize(actor, 'policies.manage');
  const revised = change.rule && (await soundRule(context, change.rule));
  return context.atomically(async (context) => {
    const before = await editable(context, name);
    const { status = before.status, version = before.version } = change;
    if (version !== before.version)
      throw new ConflictError(`"${before.name}" has changed since version ${version}`, {
        fix: 'Read it again, and repeat your edit.',
      });
    if (status === 'draft' && before.status !== 'draft')
      throw new ConflictError(`"${before.name}" cannot become a draft again`, { fix: 'Disable it instead.' });
    if (revised && revised.type !== before.rule.type)
      throw new InputError(`"${before.name}" is a ${before.rule.type}, and stays one`, {
        fix: `Add a new ${revised.type}.`,
      });
    requireGraceEnd(new Date(), { status, graceUntil: change.graceUntil ?? undefined });
    const graceUntil = change.graceUntil === null ? undefined : (change.graceUntil ?? before.graceUntil);
    const next = { name: before.name, status, graceUntil, rule: revised ?? before.rule };
    return warnedPolicy(context, await savePolicy(context, actor.ref, before, next));
  });
}

/** Its versions, waivers and results go with it. Plans keep their verdicts. */
export async function removePolicy(context: Context, actor: Actor, name: string): Promise<void> {
  authorize(actor, 'policies.manage');
  await context.atomically(async (context) => {
    const { id, status, ...policy } = await editable(context, name);
    if (IN_FORCE.includes(status))
      throw new ConflictError(`"${policy.name}" is in force`, {
        fix: 'Disable it first. That alone keeps its history.',
      });
    await context.db.policy.delete({ where: { id } });
    await appendEvent(context, { type: 'policy.removed', actor: actor.ref, subject: id, data: { name: policy.name } });
  });
}

async function editable(context: Context, name: string): Promise<Policy> {
  await lockPolicies(context, 'change');
  const policy = await findPolicy(context, name);
  if (policy.entity === undefined) return policy;
  throw new ConflictError(`"${policy.name}" is kept in Git`, { fix: `Change the file that defines ${policy.entity}.` });
}

export async function getPolicy(context: Context, actor: Actor, name: string): Promise<Policy> {
  authorize(actor, 'policies.read');
  return warnedPolicy(context, await findPolicy(context, name));
}

/** By name. */
export async function allPolicies(context: Context, actor: Actor): Promise<Policy[]> {
  authorize(actor, 'policies.read');
  return findPolicies(context, {});
}

export async function listPolicies(context: Context, actor: Actor, query: PolicyQuery): Promise<Page<Policy>> {
  authorize(actor, 'policies.read');
  const { type, status, environment, cursor } = query;
  const policies = (await findPolicies(context, { status, key: { gt: cursor } })).filter(
    ({ rule }) =>
      rule.type === (type ?? rule.type) && (environment === undefined || coversEnvironment(rule, environment)),
  );
  const warn = await policyWarner(context, policies);
  return pageOf(policies, pageSize(context, query), { item: warn, cursor: ({ name }) => keyOf(name) });
}

export async function listVersions(
  context: Context,
  actor: Actor,
  query: PageQuery & { policy: string },
): Promise<Page<PolicyVersion>> {
  const { id } = await getPolicy(context, actor, query.policy);
  const size = pageSize(context, query);
  const where = { policyId: id, version: { lt: numberCursor(query) } };
  const rows = await context.db.policyVersion.findMany({ where, orderBy: { version: 'desc' }, take: size + 1 });
  return pageOf(rows, size, {
    item: ({ version, rule, createdBy, createdAt }) => ({
      version,
      rule: rule as Rule,
      createdBy,
      createdAt: createdAt.toISOString(),
    }),
    cursor: ({ version }) => version,
  });
}

/** Oldest first. */
export async function listRecords(context: Context, actor: Actor, name: string): Promise<DecisionRecord[]> {
  const { id } = await getPolicy(context, actor, name);
  return (await context.db.policy.findUniqueOrThrow({ where: { id } })).records as DecisionRecord[];
}
