import type { Compliance } from './schemas.js';

const WORST_FIRST = ['violating', 'unknown', 'waived', 'compliant', 'unchecked'] as const;

export interface ProductCompliance extends Pick<Compliance, 'product' | 'name' | 'domain' | 'status'> {
  environments: Compliance[];
}

/** Each product once, with the status of its worst environment. The worst products come first. */
export function byProduct(rows: readonly Compliance[]): ProductCompliance[] {
  const rank = ({ status }: Compliance) => WORST_FIRST.indexOf(status);
  const products = new Map<string, ProductCompliance>();
  for (const row of rows.toSorted((a, b) => rank(a) - rank(b) || a.name.localeCompare(b.name))) {
    const { product, name, domain, status } = row;
    const entry = products.get(product) ?? { product, name, domain, status, environments: [] };
    entry.environments.push(row);
    products.set(product, entry);
  }
  return [...products.values()];
}

/** A waived product does not comply, and neither does it count as breaking a policy. */
export function tally(products: readonly ProductCompliance[]): Record<'compliant' | 'violating' | 'other', number> {
  const having = (wanted: Compliance['status']) => products.filter(({ status }) => status === wanted).length;
  const [compliant, violating] = [having('compliant'), having('violating')];
  return { compliant, violating, other: products.length - compliant - violating };
}
