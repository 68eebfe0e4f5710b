import { POSTGRES_ADAPTER_ID } from '../../adapters/postgres/index.js';
import { schemaOf } from '../../adapters/postgres/names.js';
import { createConsumers } from './createConsumers.js';
import { createLedger, LEDGER_DDL, LEDGER_WORKLOAD } from './createLedger.js';
import { createTable } from './createTable.js';
import type { Cluster } from './startCluster.js';
import { ENVIRONMENT as environment, type Expect, productOf, type Team } from './team.js';

interface Scene {
  cluster: Cluster;
  changes: number;
  rows: number;
  expect: Expect;
}

const CONTRACT = {
  schema: [
    { name: 'id', dataType: 'INT' },
    { name: 'newest', dataType: 'TEXT' },
  ],
};

/** A team on the real PostgreSQL adapter. It changes its table, while its workload runs and its consumers come and go. */
export async function createWarehouseTeam(name: string, { cluster, changes, rows, expect }: Scene): Promise<Team> {
  const url = cluster.warehouseUrl;
  const owner = await cluster.join(`${name}-owner`, [name]);
  const product = productOf(name, owner, POSTGRES_ADAPTER_ID);
  const schema = schemaOf({ product: { id: product.id }, environment });
  const table = createTable(url, schema, rows);
  const ledger = createLedger(owner, { id: product.idOf('load'), url, schema });
  const port = product.idOf('port');
  const consumers = await createConsumers(name, { cluster, owner, port, view: `${schema}.port`, rows, expect });

  async function deploy(): Promise<void> {
    const { ddl, migrate, query } = table.describe();
    const deployment = await product.deploy({
      store: { specific: { ddl: `${ddl}; ${LEDGER_DDL}`, migrate } },
      load: LEDGER_WORKLOAD,
      port: { kind: 'outputport', specific: { query }, dataContract: CONTRACT },
    });
    await product.complete(deployment);
  }

  async function change(): Promise<void> {
    table.change();
    await deploy();
  }

  return {
    async begin() {
      await deploy();
      await table.fill();
      await consumers.begin();
    },
    async work() {
      for (let round = 0; round < changes; round++)
        await Promise.all([change(), ledger.runByHand(), consumers.change()]);
    },
    rest: ledger.pause,
    async check() {
      await table.check(expect);
      await ledger.check(expect);
      await consumers.check();
    },
  };
}
