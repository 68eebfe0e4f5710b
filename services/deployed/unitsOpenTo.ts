import {
  type Actor,
  authorizeSomewhere,
  type Grant,
  grantsOf,
  type Permission,
  type Scope,
} from '../../core/identity/rights.js';
import { keyOf } from '../../core/urn.js';
import type { Prisma } from '../../prisma/client/client.js';
import { beginningWith } from '../database/beginningWith.js';
import { unitsIn } from './units.js';

/**
 * The filter for those units of a scope on which the actor holds a permission. Each mention of `product` costs
 * PostgreSQL a join, so there is one for each environment that the grants name, however many grants there are.
 */
export function unitsOpenTo(actor: Actor, permission: Permission, scope: Scope): Prisma.DeploymentUnitWhereInput {
  authorizeSomewhere(actor, permission);
  const grants = grantsOf(actor, permission);
  const branches = [...new Set(grants.map(({ environment }) => environment))].map((environment) => {
    return { environment, product: productsUnder(grants.filter((grant) => grant.environment === environment)) };
  });
  if (branches.some(({ environment, product }) => (environment ?? product) === undefined)) return unitsIn(scope);
  return { ...unitsIn(scope), OR: branches };
}

/** No filter, if one of the grants covers all products. */
function productsUnder(grants: Grant[]): Prisma.ProductWhereInput | undefined {
  if (grants.some(({ product, products, domain }) => (product ?? products ?? domain) === undefined)) return undefined;
  const named = grants.flatMap(({ product, products = [], through }) => (through ? [] : (product ?? [...products])));
  const owned = grants.flatMap(({ through }) => (through ? ownedBy(through) : []));
  const domains = grants.flatMap(({ domain, except = [] }) => (domain ? inDomain(domain, except) : []));
  return {
    OR: [{ key: { in: named.map(keyOf) } }, ...(owned.length > 0 ? [{ ownership: { OR: owned } }] : []), ...domains],
  };
}

function ownedBy({ as, principals }: NonNullable<Grant['through']>): Prisma.OwnershipWhereInput {
  return as === 'owner' ? { owner: { in: principals } } : { developers: { in: principals } };
}

function inDomain(domain: string, except: readonly string[]): Prisma.ProductWhereInput {
  return { key: { ...beginningWith(`urn:dmb:dp:${domain}:`), notIn: [...except] } };
}
