import { nameIn } from '../../core/catalog/refs.js';
import { type Descriptor, type Part, partsOf } from '../../core/descriptors/descriptor.js';
import { shorten } from '../../core/redact.js';
import { datasetsOf } from '../../core/runs/datasets.js';
import { keyOf } from '../../core/urn.js';
import { type Data, textOf, valueAt } from '../../core/yaml/data.js';
import type { Context } from '../context.js';
import type { UnitRow } from '../deployed/units.js';

interface Naming {
  name: string;
  namespace?: string;
  dataset?: string;
}

const ENDS_IN_PORT = /:\d+$/;

/** Notes what OpenLineage events may call each part. */
export async function nameDatasets(
  { db }: Context,
  { id: unitId, environment, product }: UnitRow,
  descriptor: Descriptor | undefined,
): Promise<void> {
  await db.datasetName.deleteMany({ where: { unitId } });
  if (!descriptor) return;
  const states = await db.componentState.findMany({ where: { unitId }, select: { key: true, publicInfo: true } });
  const infos = new Map(states.map(({ key, publicInfo }) => [key, publicInfo as Data]));
  const shared = { unitId, environment, product: product.key };
  const data = partsOf(descriptor).flatMap((part) =>
    namingsOf(part, infos.get(part.key)).map((naming) => ({
      ...shared,
      ...naming,
      key: part.key,
      name: keyOf(shorten(naming.name, 600)),
    })),
  );
  await db.datasetName.createMany({ data, skipDuplicates: true });
}

/** Its adapter's datasets, its id, its name in the catalog, its trigger's `job`, and its own or its adapter's `dataset`. */
function namingsOf({ key, fields }: Part, publicInfo: Data | undefined): Naming[] {
  const datasets = datasetsOf(publicInfo);
  // One server goes by many addresses, so its tables are also known without one. A bucket's folders are not.
  const tables = datasets.filter(({ namespace }) => ENDS_IN_PORT.test(namespace)).map(({ name }) => name);
  const job = textOf(valueAt(fields, 'trigger', 'job'));
  const others = [
    key,
    nameIn(key),
    job,
    textOf(fields.dataset),
    textOf(valueAt(publicInfo, 'dataset', 'value')),
    ...tables,
  ];
  return [
    ...datasets.map(({ namespace, name }) => ({ name: `${namespace}/${name}`, namespace, dataset: name })),
    ...others.flatMap((name) => (name ? { name } : [])),
  ];
}
