import { nameIn } from '../../core/catalog/refs.js';
import { principalOf } from '../../core/identity/names.js';
import type { Actor, Grant } from '../../core/identity/rights.js';
import type { Me } from '../../core/identity/schemas.js';
import type { Context } from '../context.js';

export async function describeActor(context: Context, actor: Actor): Promise<Me> {
  const { ref, groups = [] } = actor;
  const grants = actor.grants.flatMap(oneForEachProduct);
  const domains = grants.flatMap(({ domain }) => domain ?? []);
  const inDomains = await context.db.ownership.findMany({
    where: { domain: { in: domains } },
    select: { product: true },
  });
  const account = await context.db.account.findUnique({ where: { ref: principalOf(ref) } });
  return {
    ref,
    name: account?.displayName ?? context.settings.auth.demoAccounts.find((it) => it.ref === ref)?.name ?? nameIn(ref),
    groups: [...groups],
    grants: grants as Me['grants'],
    scope: actor.credential?.scope?.slice(),
    products: [...new Set([...grants, ...inDomains].flatMap(({ product }) => product ?? []))].sort(),
    environments: context.settings.environments,
  };
}

function oneForEachProduct({ products, through, ...grant }: Grant): Grant[] {
  return products ? [...products].map((product) => ({ ...grant, product })) : [grant];
}
