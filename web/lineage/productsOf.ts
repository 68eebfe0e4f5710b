import type { Impact } from '../../core/contracts/schemas.js';
import type { ColumnTrace } from '../../core/lineage/schemas.js';
import type { Offer } from '../../core/marketplace/schemas.js';

export type Product = Pick<Impact['items'][number], 'id' | 'name' | 'deployed' | 'atRisk' | 'ports'>;

export const PRODUCTS_SHOWN = 40;

/** The product, the nearest ones on each side of it, and those that a chosen column reaches. */
export function productsOf(
  { product, productName, troubleUpstream }: Offer,
  sides: Impact[],
  traces: ColumnTrace[],
): Product[] {
  const own = { id: product, name: productName, deployed: true, atRisk: troubleUpstream.length > 0, ports: [] };
  const reached = [...new Set(traces.flatMap(({ items }) => items.map((it) => it.product)))].slice(0, PRODUCTS_SHOWN);
  const known = sides.flatMap(({ items }) =>
    items.filter(({ id }, index) => index < PRODUCTS_SHOWN || reached.includes(id)),
  );
  const further = reached.map((id) => ({ id, name: id, deployed: true, atRisk: false, ports: [] }));
  return [...new Map([own, ...further, ...known, own].map((it) => [it.id, it])).values()];
}
