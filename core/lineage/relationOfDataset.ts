import { tableIdOf } from './names.js';
import type { ProductLineage, Relation } from './schemas.js';

/**
 * The port or the table that a dataset of a component is. A table's name is the last part of its dataset's, as in
 * `warehouse.sales.orders`.
 */
export function relationOfDataset(
  { product, relations }: ProductLineage,
  key: string,
  dataset: string,
): Pick<Relation, 'id' | 'name' | 'kind'> {
  const name = dataset.split(/[./]/).findLast(Boolean) ?? dataset;
  const isNamed = (it: Relation) =>
    it.kind === 'table' && `.${dataset}`.toLowerCase().endsWith(`.${it.name}`.toLowerCase());
  return (
    relations.find(({ id }) => id === key) ??
    relations.find(isNamed) ?? { id: tableIdOf(product, name), name, kind: 'table' }
  );
}
