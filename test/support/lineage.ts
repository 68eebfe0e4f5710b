import assert from 'node:assert/strict';
import { POSTGRES_ADAPTER_ID } from '../../adapters/postgres/index.js';
import { describeColumn } from '../../core/lineage/names.js';
import { actAs } from './people.js';
import { port, storage, workload } from './postgres.js';
import { newProduct } from './products.js';

export const CRM_DDL = 'CREATE TABLE customer (id bigint PRIMARY KEY, email text, country text, notes text)';

/** Two teams' products on PostgreSQL: `crm` has a port `people`, from which `mail` fills its port `audience`. */
export async function openMesh(platform) {
  const [crm, mail] = await Promise.all([newTeam(platform, 'Customers'), newTeam(platform, 'Mailing')]);
  const people = port({ id: 'BIGINT', email: 'TEXT', country: 'TEXT' }, { readers: [mail.id] });
  Object.assign(people.dataContract.schema[1], { tags: [{ tagFQN: 'PII.Sensitive' }] });
  const sketches = {
    crm: { store: storage(CRM_DDL), people },
    mail: {
      store: storage('CREATE TABLE recipient (id bigint PRIMARY KEY, address text)'),
      load: workload(
        `INSERT INTO recipient SELECT id, lower(email) FROM people WHERE country = 'IT' AND now() >= :window_from
         ON CONFLICT (id) DO UPDATE SET address = excluded.address`,
        { readsFrom: [crm.idOf('people')] },
      ),
      audience: port({ id: 'BIGINT', address: 'TEXT' }),
    },
  };
  await crm.deploy(sketches.crm);
  await mail.deploy(sketches.mail);
  return { crm, mail, sketches };
}

export async function newTeam(platform, name, adapterId = POSTGRES_ADAPTER_ID) {
  const product = newProduct(adapterId);
  const owner = await actAs(platform);
  const version = (sketch) => product.version(sketch, { name, dataProductOwner: owner.ref });
  let driver = platform;
  return {
    ...product,
    owner,
    plan: (sketch, options?) => driver.plan(version(sketch), options),
    /** An administrator deploys it first, which makes it its owner's. */
    async deploy(sketch, options?) {
      const plan = await driver.plan(version(sketch), options);
      assert.equal(plan.status, 'ready', JSON.stringify(plan.findings));
      const deployment = await driver.run(plan);
      assert.equal(deployment.status, 'succeeded', JSON.stringify(deployment.error));
      driver = owner;
      return plan;
    },
  };
}

export function columnsIn({ items }) {
  return items.map(describeColumn);
}
