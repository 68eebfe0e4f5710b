import { productIdOf } from '../../core/catalog/refs.js';
import { IN_FORCE } from '../../core/governance/rules.js';
import type { Judgement, Result, ResultQuery } from '../../core/governance/schemas.js';
import { isBreach } from '../../core/governance/verdicts.js';
import { type Actor, authorize, isAllowed } from '../../core/identity/rights.js';
import type { Page } from '../../core/schemas.js';
import { keyOf } from '../../core/urn.js';
import type { Context } from '../context.js';
import { numberCursor, pageOf, pageSize } from '../paging.js';
import { findPolicy } from './rows.js';
import { waiversInEffect } from './waivers.js';

/** Newest first. Violations quote descriptors, so only those who may read a product's deployments see them. */
export async function listResults(context: Context, actor: Actor, query: ResultQuery): Promise<Page<Result>> {
  authorize(actor, 'policies.read');
  const { environment, history } = query;
  const size = pageSize(context, query);
  const product = query.product && keyOf(productIdOf(query.product));
  const policyId = query.policy && (await findPolicy(context, query.policy)).id;
  const rows = await context.db.policyResult.findMany({
    where: {
      policyId,
      product,
      environment,
      resource: query.resource && keyOf(query.resource),
      ...(!history && { latest: true, policy: { status: { in: IN_FORCE } } }),
      id: { lt: numberCursor(query, Number.MAX_SAFE_INTEGER) },
    },
    include: { policy: { select: { name: true } } },
    orderBy: { id: 'desc' },
    take: size + 1,
  });
  const waiverFor = await waiversInEffect(context, product);

  return pageOf(rows, size, {
    cursor: ({ id }) => id,
    item({ policyId, policy, version, resource, environment, at, ...row }) {
      const judgement = row.judgement as Judgement;
      const scope = { product: row.product ?? resource, environment };
      const { outcome, severity, value } = judgement;
      return {
        ...(isAllowed(actor, 'deployments.read', scope) ? judgement : { outcome, severity, value, violations: [] }),
        policyId,
        policy: policy.name,
        version,
        resource,
        ...scope,
        waived: isBreach(judgement) && waiverFor(policyId, scope) !== undefined,
        at: at.toISOString(),
      };
    },
  });
}
