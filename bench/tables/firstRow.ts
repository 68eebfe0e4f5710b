import pg from 'pg';
import { deploy } from '../deploy.js';
import { measure, seconds } from '../measure.js';
/** How long an analyst waits between an approval and the first row, by a login of their own and by a query. */
import { memberOf } from '../member.js';
import type { Program } from '../program.js';
import { productOf, withWarehouse } from './withWarehouse.js';

const port = { id: 'urn:dmb:cmp:bench:first:1:people', environment: 'development' };
const SQL = 'SELECT * FROM bench_first_1_development.people LIMIT 1';

export function benchFirstRow(folder: string): Promise<void> {
  return withWarehouse(folder, async ({ program, admin, db }) => {
    const store = { specific: { ddl: 'CREATE TABLE person (id bigint PRIMARY KEY, email text)' } };
    const people = { kind: 'outputport', dependsOn: ['urn:dmb:cmp:bench:first:1:store'], specific: {} };
    await deploy(program, productOf('first', { store, people }));
    await db.query("INSERT INTO bench_first_1_development.person VALUES (1, 'a@example.com')");

    let index = 0;
    for (const [way, read] of Object.entries({ 'a new login': readByLogin, 'a query': readByQuery })) {
      await measure(`approval to a first row, by ${way}`, { target: '1 s', runs: 21 }, async () => {
        const { api } = await memberOf(admin, { name: `reader${index++}`, domains: [] });
        const body = { target: port.id, environment: port.environment, reason: 'To measure' };
        const { id } = await api('POST /access-requests', { body });
        return seconds(async () => {
          await program.api('POST /access-requests/:id/review', { id, wait: 60, body: { approve: true } });
          if ((await read(api)) !== 1) throw new Error('No row has come');
        });
      });
    }
  });
}

async function readByLogin(api: Program['api']): Promise<number | null> {
  const client = new pg.Client((await api('POST /ports/:environment/:id/logins', { ...port, body: {} })).url);
  await client.connect();
  return (await client.query(SQL).finally(() => client.end())).rowCount;
}

async function readByQuery(api: Program['api']): Promise<number> {
  return (await api('POST /ports/:environment/:id/queries', { ...port, body: { sql: SQL } })).rows.length;
}
