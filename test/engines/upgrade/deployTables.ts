import { POSTGRES_ADAPTER_ID } from '../../../adapters/postgres/index.js';
import { sql } from '../../support/backends.js';
import { newProduct } from '../../support/products.js';
import { deploy, requestOf } from './operations.js';

/** Has the release deploy one of `TABLE_PRODUCTS`, and writes its rows. */
export async function deployTables(release, { name, table, earlier, sketch, rows }, environment) {
  const product = newProduct(POSTGRES_ADAPTER_ID, environment, `shop:${name}:1`);
  const requestFor = (components) => requestOf(product.version(components, { version: '1.0.0' }));
  // Spelled out, since a schema's name is part of the promise.
  const schema = `shop_${name}_1_${environment}`;

  await deploy(release, requestFor(earlier ?? sketch));
  await sql(release.warehouse, `SET search_path = ${schema}; ${rows}`);
  if (earlier) await deploy(release, requestFor(sketch));

  return {
    unit: product.ref,
    schemas: [schema],
    table: `${schema}.${table}`,
    request: requestFor(sketch),
    requestWithColumn: (column) => requestFor(withColumn(sketch, column)),
  };
}

function withColumn(sketch, name) {
  const changed = structuredClone(sketch);
  const { kind, schema } = changed.store.dataContract;
  if (kind === 'DataContract') schema[0].properties.push({ name, logicalType: 'string' });
  else schema.push({ name, dataType: 'TEXT' });
  return changed;
}
