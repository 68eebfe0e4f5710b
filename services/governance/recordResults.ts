import type { Judgement, Policy } from '../../core/governance/schemas.js';
import { isBreach } from '../../core/governance/verdicts.js';
import { platform } from '../../core/identity/rights.js';
import { keyOf, productOfComponent } from '../../core/urn.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { appendEvent } from '../events/events.js';

export interface Found {
  resource: { id: string; environment: string };
  judgement: Judgement;
}

/** Makes each the latest result of its resource. A change between breach and compliance is an event. */
export async function recordResults(
  context: Context,
  policy: Policy,
  found: readonly Found[],
  at = new Date(),
): Promise<void> {
  const { id: policyId, version, name, rule } = policy;
  const rows = found.map(({ resource: { id, environment }, judgement }) => {
    const resource = keyOf(id);
    const product = keyOf(productOfComponent(id) ?? id);
    return { policyId, version, resource, product, environment, outcome: judgement.outcome, judgement, at };
  });
  const keyFor = (row: { resource: string; environment: string }) => `${row.environment} ${row.resource}`;
  const resources = rows.map(({ resource }) => resource);
  if (rows.length === 0) return;

  await context.atomically(async (context) => {
    const { db } = context;
    // The row lock keeps the policy from being removed meanwhile, and the others order the writers of each resource.
    if ((await db.$executeRaw`SELECT FROM "Policy" WHERE id = ${policyId}::uuid FOR KEY SHARE`) === 0) return;
    // Resources share 32 locks, since PostgreSQL has room for only some thousands in all.
    await db.$executeRaw`
      SELECT pg_advisory_xact_lock(hashtext(${policyId}), share)
      FROM (SELECT DISTINCT hashtext(it) & 31 AS share FROM unnest(${resources}::text[]) it ORDER BY 1) shares`;
    const earlier = await db.policyResult.findMany({ where: { policyId, latest: true, resource: { in: resources } } });
    const before = new Map(earlier.map((row) => [keyFor(row), row]));
    const isNews = (row: (typeof rows)[number]) => {
      const old = before.get(keyFor(row));
      const isRepeat = old?.version === version && JSON.stringify(old.judgement) === JSON.stringify(row.judgement);
      return !old || (old.at <= at && !(isRepeat && rule.timing === 'deployment'));
    };
    const fresh = [...new Map(rows.filter(isNews).map((row) => [keyFor(row), row])).values()];

    const replaced = fresh.flatMap((row) => before.get(keyFor(row))?.id ?? []);
    await db.policyResult.updateMany({ where: { id: { in: replaced } }, data: { latest: false } });
    await db.policyResult.createMany({ data: fresh.map((row) => ({ ...row, judgement: toJson(row.judgement) })) });
    for (const { resource, product, environment, judgement, ...row } of fresh) {
      const was = before.get(keyFor({ resource, environment }))?.outcome as Judgement['outcome'] | undefined;
      if (was === row.outcome || !(isBreach(judgement) || isBreach({ outcome: was ?? 'passed' }))) continue;
      const type =
        { failed: 'policy.violated', error: 'policy.undecided' }[row.outcome as string] ?? 'policy.satisfied';
      await appendEvent(context, {
        type,
        actor: platform.ref,
        subject: resource,
        data: { policy: name, policyId, product, environment },
      });
    }
  });
}
