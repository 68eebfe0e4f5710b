import { randomBytes } from 'node:crypto';
import { POSTGRES_ADAPTER_ID } from '../../adapters/postgres/index.js';
import { eventually } from './backends.js';
import { actAs } from './people.js';
import { startPlatform } from './platform.js';
import { startPostgresAdapter, storage, workload } from './postgres.js';

const environment = 'development';
const unique = (stem) => `${stem}${randomBytes(3).toString('hex')}`;

/** A platform with the real PostgreSQL adapter, on which owners deploy customers and others come to read them. */
export async function startReading(settings = {}) {
  const [platform, warehouse] = await Promise.all([startPlatform({}, settings), startPostgresAdapter()]);
  await platform.api('POST /adapters', { body: { id: POSTGRES_ADAPTER_ID, environment, url: warehouse.url } });
  const scim = (method, path, body) => platform.http(method, `/scim/v2${path}`, body);
  const patch = (path, operation) => scim('PATCH', path, { Operations: [operation] });

  /** Somebody whom the identity provider has announced. */
  async function newPerson() {
    const name = unique('p');
    const { id } = (await scim('POST', '/Users', { userName: `${name}@example.com` })).body;
    const deactivate = () => patch(`/Users/${id}`, { op: 'replace', path: 'active', value: false });
    return { ...(await actAs(platform, `user:${name}_example.com`)), id, deactivate };
  }

  async function newGroup() {
    const name = unique('g');
    const { id } = (await scim('POST', '/Groups', { displayName: name })).body;
    return {
      id,
      ref: `group:${name}`,
      add: (member) => patch(`/Groups/${id}`, { op: 'add', path: 'members', value: [{ value: member.id }] }),
      remove: (member) => patch(`/Groups/${id}`, { op: 'remove', path: `members[value eq "${member.id}"]` }),
    };
  }

  async function openCustomers(specific = {}) {
    const { id, idOf, schema } = warehouse.product();
    const owner = await actAs(platform);
    const columns = [
      { name: 'id', dataType: 'INT' },
      { name: 'email', dataType: 'TEXT', mask: 'hide' },
      { name: 'country', dataType: 'TEXT' },
    ];
    const componentOf = ([name, { needs = [], ...fields }]) => ({
      id: idOf(name),
      name,
      kind: 'storage',
      infrastructureTemplateId: POSTGRES_ADAPTER_ID,
      dependsOn: needs.map(idOf),
      ...fields,
    });
    const descriptorOf = (specific) => ({
      id,
      name: 'Customers',
      kind: 'dataproduct',
      version: '1.0.0',
      environment,
      dataProductOwner: owner.ref,
      components: Object.entries({
        store: storage('CREATE TABLE customer (id int PRIMARY KEY, email text, country text)'),
        load: workload(
          "INSERT INTO customer VALUES (1, 'ada@example.com', 'IT'), (2, 'bo@example.com', 'SE') ON CONFLICT DO NOTHING",
        ),
        customers: {
          kind: 'outputport',
          needs: ['store'],
          specific,
          dataContract: { schema: columns },
          sampleData: { columns: ['id', 'email'], rows: [[1, 'ada@example.com']] },
        },
      }).map(componentOf),
    });
    const deploy = (specific) => platform.deploy(descriptorOf(specific));
    await deploy(specific);

    const port = { id: idOf('customers'), environment };
    const accessOf = ({ ref }) => owner.api('GET /ports/:environment/:id/access', { ...port, identity: ref });
    const ask = ({ ref }, terms = {}, { api } = platform) =>
      api('POST /access-requests', {
        body: { target: port.id, environment, identities: [ref], reason: 'To test', ...terms },
      });
    const approve = ({ id }) =>
      owner.api('POST /access-requests/:id/review', { id, wait: 30, body: { approve: true } });
    return {
      id,
      port,
      view: `${schema}.customers`,
      owner,
      deploy,
      ask,
      approve,
      accessOf,
      grant: async (who, terms?) => approve(await ask(who, terms)),
      becomes: (who, status) => eventually(async () => (await accessOf(who)).status === status, `the status ${status}`),
      query: ({ api }, sql, more?) => api('POST /ports/:environment/:id/queries', { ...port, body: { sql, ...more } }),
      connect: ({ api }, body = {}) => api('POST /ports/:environment/:id/logins', { ...port, body }),
    };
  }
  return { platform, warehouse, newPerson, newGroup, openCustomers };
}
