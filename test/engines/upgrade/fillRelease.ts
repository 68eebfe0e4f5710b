import assert from 'node:assert/strict';
import { join } from 'node:path';
import { POSTGRES_ADAPTER_ID } from '../../../adapters/postgres/index.js';
import { newFolder, sql } from '../../support/backends.js';
import { describeSchema } from '../../support/postgres.js';
import { newProduct } from '../../support/products.js';
import { deployTables } from './deployTables.js';
import { adoptSchema, copySchema } from './importSchema.js';
import { leaveWork, ORDERS_QUERY } from './leaveWork.js';
import { deploy, requestOf } from './operations.js';
import { readHistories } from './readHistories.js';
import { readStored } from './readStored.js';
import { readAs, readRows } from './rows.js';
import { startInstallation } from './startInstallation.js';
import { TABLE_PRODUCTS } from './tableProducts.js';
import { STEPS_BY_ENVIRONMENT } from './testTables.js';

const ENVIRONMENTS = Object.keys(STEPS_BY_ENVIRONMENT);

/** Runs the built release in `program`, fills it, backs it up and stops it. Returns all that it has left behind. */
export async function fillRelease(t, program) {
  const data = newFolder();
  const release = await startInstallation(t, { program, data, args: ['--demo'] });
  const demo = await readDemo(release);

  const tables = new Map();
  for (const product of TABLE_PRODUCTS) {
    const deployed = await inEachEnvironment(release, (environment) => deployTables(release, product, environment));
    tables.set(product.title, deployed);
  }
  const adopted = await inEachEnvironment(release, (environment) => adoptSchema(release, environment));
  tables.set('an imported schema, adopted', adopted);
  const copied = await inEachEnvironment(release, (environment) => copySchema(release, environment));
  tables.set('an imported schema, with tables of its own', copied);

  const work = await leaveWork(t, release);
  const abandoned = await abandonTable(release, work.adapter);
  const orders = await readAs(release.warehouse, 'user:granted', ORDERS_QUERY);
  assert.notEqual(orders.length, 0);

  const stored = await readStored(release);
  const backup = join(newFolder(), 'release.backup');
  await release.cli('backup', backup, '--data', data);
  const histories = await readHistories(release);
  await release.stop();
  work.adapter.answer = () => undefined;
  return { data, backup, stored, histories, demo, tables, work, abandoned, orders };
}

async function readDemo({ api, warehouse }) {
  const { items } = await api('GET /units', {});
  assert.deepEqual(new Set(items.map(({ status }) => status)), new Set(['deployed']));
  const products = [];
  for (const { id, environment } of items) {
    const unit = { product: id, environment };
    const schemas = [`${id.replace('urn:dmb:dp:', '').replaceAll(':', '_')}_${environment}`];
    const rows = await readRows(warehouse, schemas);
    assert.notDeepEqual(rows, {}, `${id} has no tables`);
    products.push({ unit, request: unit, schemas, rows });
  }
  return products;
}

function inEachEnvironment({ warehouse }, deployTo) {
  return Promise.all(
    ENVIRONMENTS.map(async (environment) => {
      const deployed = await deployTo(environment);
      const rows = await readRows(warehouse, deployed.schemas);
      assert.notEqual(rows[deployed.table].length, 0);
      const structure = deployed.home && (await describeSchema(warehouse, deployed.home));
      return { ...deployed, rows, structure };
    }),
  );
}

/** A storage moves from PostgreSQL to another adapter, and its table stays behind. */
async function abandonTable(release, successor) {
  const product = newProduct(POSTGRES_ADAPTER_ID, 'development', 'shop:moved:0');
  const schema = 'shop_moved_0_development';
  const archive = { dataContract: { schema: [{ name: 'id', dataType: 'INT' }] } };
  await deploy(release, requestOf(product.version({ archive })));
  await sql(release.warehouse, `INSERT INTO ${schema}.archive VALUES (1)`);
  await deploy(
    release,
    requestOf(product.version({ archive: { ...archive, infrastructureTemplateId: successor.id } })),
  );
  return { unit: product.ref, schema };
}
