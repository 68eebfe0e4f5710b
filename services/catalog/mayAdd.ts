/** Where somebody may bring something into the catalog from a new location. */
import { productUrnOf } from '../../core/catalog/refs.js';
import { type Actor, authorize, domainIn, isAllowed } from '../../core/identity/rights.js';
import { keyOf } from '../../core/urn.js';
import type { Context } from '../context.js';
import { beginningWith } from '../database/beginningWith.js';

export function mayWorkOn(actor: Actor, product: string): boolean {
  return isAllowed(actor, 'deployments.plan', { product });
}

/** A team may start a product in a domain where it has one, but not another team's next major version. */
export async function mayStart({ db }: Context, actor: Actor, product: string): Promise<boolean> {
  const domain = domainIn(product);
  const neighbours = await db.ownership.findMany({ where: { product: beginningWith(`urn:dmb:dp:${domain ?? ''}`) } });
  const products = neighbours.map((it) => it.product).filter((other) => domainIn(other) === domain);
  const stemOf = (urn: string) => urn.replace(/:\d+$/, '');
  const isOwn = (other: string) => mayWorkOn(actor, other);
  return products.some(isOwn) && products.filter((other) => stemOf(other) === stemOf(product)).every(isOwn);
}

/** Whether they may start the product of this name, or add a component to it. */
export async function mayAddTo(context: Context, actor: Actor, name: string): Promise<boolean> {
  authorize(actor, 'catalog.add');
  const product = keyOf(productUrnOf(name));
  if (mayWorkOn(actor, product)) return true;
  return (await context.db.ownership.count({ where: { product } })) === 0 && mayStart(context, actor, product);
}

/** The domains in which they may start a product, and the products to which they may add. For all, `undefined`. */
export async function findUsableParents({ db }: Context, actor: Actor): Promise<string[] | undefined> {
  if (isAllowed(actor, 'deployments.plan')) return undefined;
  const products = (await db.ownership.findMany({ select: { product: true } })).map(({ product }) => product);
  const domains = new Set(products.filter((product) => mayWorkOn(actor, product)).map(domainIn));
  const where = { active: true, kind: { in: ['domain', 'system'] } };
  const parents = await db.entity.findMany({ where, select: { ref: true, kind: true } });
  return parents.flatMap(({ ref, kind }) => {
    const product = productUrnOf(kind === 'domain' ? `${ref}.any.0` : ref);
    return mayWorkOn(actor, product) || (kind === 'domain' && domains.has(domainIn(product))) ? ref : [];
  });
}
