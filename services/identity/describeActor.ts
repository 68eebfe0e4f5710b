import { nameIn } from '../../core/catalog/refs.js';
import { principalOf } from '../../core/identity/names.js';
import { type Actor, domainIn, type Grant } from '../../core/identity/rights.js';
import type { Me } from '../../core/identity/schemas.js';
import type { Context } from '../context.js';

export async function describeActor(context: Context, actor: Actor): Promise<Me> {
  const { ref, groups = [] } = actor;
  const grants = await spellOut(context, actor.grants);
  const account = await context.db.account.findUnique({ where: { ref: principalOf(ref) } });
  return {
    ref,
    name: account?.displayName ?? context.settings.auth.demoAccounts.find((it) => it.ref === ref)?.name ?? nameIn(ref),
    groups: [...groups],
    grants: grants as Me['grants'],
    scope: actor.credential?.scope?.slice(),
    products: [...new Set(grants.flatMap(({ product }) => product ?? []))].sort(),
    environments: context.settings.environments,
  };
}

/** The API gives a grant for each product, also for those that a domain's grant covers. */
async function spellOut({ db }: Context, grants: readonly Grant[]): Promise<Grant[]> {
  const domains = grants.flatMap(({ domain }) => domain ?? []);
  const owned = await db.ownership.findMany({ where: { domain: { in: domains } } });
  return grants.flatMap(({ products, through, ...grant }) => {
    const { permissions, environment, domain } = grant;
    const forProduct = (product: string) => ({ permissions, environment, product });
    if (products) return [...products].map(forProduct);
    const named = owned.filter((it) => it.domain === domain && domainIn(it.product) === domain);
    return [grant, ...named.map(({ product }) => forProduct(product))];
  });
}
