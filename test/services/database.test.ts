import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { createHttpClient } from '../../clients/http/createHttpClient.js';
import { Prisma } from '../../prisma/client/client.js';
import { openBackup } from '../../services/backup/openBackup.js';
import { restoreBackup } from '../../services/backup/restoreBackup.js';
import { writeBackup } from '../../services/backup/writeBackup.js';
import { changingCatalog } from '../../services/catalog/store/rows.js';
import { createContext } from '../../services/createContext.js';
import { connect, PatientClient } from '../../services/database/connect.js';
import { confirmLeases, LeaseLostError } from '../../services/database/fence.js';
import { createLeases } from '../../services/database/leases.js';
import { migrate } from '../../services/database/migrate.js';
import { appendEvent } from '../../services/events/events.js';
import { countJobs, reviveJob } from '../../services/jobs/backlog.js';
import { JOB_NAMES } from '../../services/jobs/jobTable.js';
import { createKeyring, enrollKeyring } from '../../services/secrets/keyring.js';
import { eventually, newDatabase, newFolder, sql } from '../support/backends.js';
import { newGate, startFakeAdapter } from '../support/fakeAdapter.js';

async function migrated(t, given?) {
  const url = given ?? (await newDatabase());
  const db = connect(url, { ...(await migrate(url)), poolSize: 4 });
  t.after(() => db.$disconnect());
  return { url, db };
}

/** A new database, as a user sees it who does not own it. */
async function asGuest() {
  const admin = await newDatabase();
  const user = `guest_${randomBytes(6).toString('hex')}`;
  await sql(admin, `CREATE ROLE ${user} LOGIN PASSWORD 'secret'`);
  return { admin, user, url: Object.assign(new URL(admin), { username: user, password: 'secret' }).href };
}

test("a company's database needs no superuser, no schema public, and none of the usual defaults", async (t) => {
  const { admin, user, url } = await asGuest();
  await assert.rejects(migrate(url), ({ fix }) => fix.endsWith(`CREATE SCHEMA AUTHORIZATION "${user}"`));
  const settings = [
    "TimeZone = 'Asia/Tokyo'",
    "DateStyle = 'German'",
    "default_transaction_isolation = 'serializable'",
  ];
  await sql(
    admin,
    [`CREATE SCHEMA AUTHORIZATION ${user}`, ...settings.map((it) => `ALTER ROLE ${user} SET ${it}`)].join(';'),
  );

  const { db } = await migrated(t, `${url}?options=-c%20jit%3Doff`);
  const at = new Date('2030-01-02T03:04:05Z');
  const event = await db.event.create({ data: { type: 'test', actor: 'test', subject: 'test', data: {}, at } });
  assert.deepEqual(event.at, at);
  assert.deepEqual(await sql(admin, `SELECT at FROM ${user}."Event" WHERE type = 'test'`), [{ at }]);
  assert.deepEqual(await db.$queryRaw`SHOW transaction_isolation`, [{ transaction_isolation: 'read committed' }]);
});

test('a database without TLS or without UTF8 is refused with its fix', async () => {
  const url = await newDatabase();
  await assert.rejects(migrate(`${url}?sslmode=verify-full`), ({ fix }) => fix.includes('sslmode=disable'));
  await sql(url, `CREATE DATABASE ${new URL(url).pathname.slice(1)}_latin ENCODING 'LATIN1' TEMPLATE template0`);
  await assert.rejects(migrate(`${url}_latin`), /the encoding LATIN1/);
});

test('a schema that appears in front of ours is no new installation', async (t) => {
  const { url } = await migrated(t);
  await sql(url, 'CREATE SCHEMA AUTHORIZATION CURRENT_USER');
  assert.deepEqual(await migrate(url), { applied: [], schema: 'public' });
});

test("a backup and a restore leave another application's tables alone", async (t) => {
  const { url } = await migrated(t);
  const target = await newDatabase();
  const folder = newFolder();
  const file = join(folder, 'test.backup');
  const repositories = join(folder, 'repositories');
  await sql(url, `CREATE TABLE "Theirs" (id serial); INSERT INTO "Theirs" DEFAULT VALUES`);
  await sql(url, `INSERT INTO "Event" (type, actor, subject, data) VALUES ('test', 'test', 'test', '{}')`);
  await sql(target, `CREATE TABLE "Orders" AS SELECT 1 AS id`);

  const { tables, sequences } = await writeBackup({ databaseUrl: url, repositories, file, version: 'test' });
  const logged = Object.keys(Prisma.ModelName).filter((name) => !['Lease', 'RateWindow'].includes(name));
  assert.deepEqual([tables.map(({ name }) => name).sort(), sequences], [logged.sort(), { Event_id_seq: '1' }]);
  await restoreBackup(await openBackup(file), { databaseUrl: target, repositories });
  assert.deepEqual(await sql(target, 'TABLE "Orders"'), [{ id: 1 }]);
});

test('of several processes that migrate at once, one does the work', async () => {
  const url = await newDatabase();
  const applied = await Promise.all([migrate(url), migrate(url), migrate(url)]);
  assert.equal(applied.filter((it) => it.applied.length > 0).length, 1);
});

test('a database of a newer version is refused', async (t) => {
  const { url } = await migrated(t);
  await sql(url, `INSERT INTO "_Migration" (name) VALUES ('9999_future')`);
  await assert.rejects(migrate(url), /newer Meshwright/);
});

test("the migrations make exactly the columns of Prisma's schema", async (t) => {
  const { url } = await migrated(t);
  const declared = Object.keys(Prisma.ModelName).flatMap((model) =>
    Object.keys(Prisma[`${model}ScalarFieldEnum`]).map((field) => `${model}.${field}`),
  );
  const made = await sql(
    url,
    `SELECT table_name || '.' || column_name AS name FROM information_schema.columns WHERE table_schema = 'public' AND table_name <> '_Migration' AND data_type <> 'tsvector' AND table_name NOT IN (SELECT viewname FROM pg_views)`,
  );
  assert.deepEqual(made.map(({ name }) => name).sort(), declared.sort());
});

test('a lease holds across processes, and that of a dead one lapses', async (t) => {
  const { url, db } = await migrated(t);
  await sql(url, `INSERT INTO "Lease" VALUES ('door', 1, gen_random_uuid(), now() - interval '1 second')`);
  let inside = 0;
  let most = 0;
  async function work() {
    most = Math.max(most, ++inside);
    await sleep(300);
    inside--;
  }
  await Promise.all([1, 2, 3, 4].map(() => createLeases(db).hold({ name: 'door', slots: 2 }, work)));
  assert.equal(most, 2);
});

test('leases are in the log that PostgreSQL recovers from', async (t) => {
  const { url } = await migrated(t);
  assert.deepEqual(await sql(url, `SELECT relpersistence FROM pg_class WHERE relname = 'Lease'`), [
    { relpersistence: 'p' },
  ]);
});

test('work that has lost its lease commits nothing, and starts no call', async (t) => {
  const { url, db } = await migrated(t);
  const context = createContext({ db, jobs: {} });
  const adapter = await startFakeAdapter(t);
  const http = createHttpClient({ blockedNetworks: [], bytesInFlight: 1e6, beforeCall: confirmLeases });
  t.after(http.close);
  const call = () => http.send({ method: 'GET', url: `${adapter.url}/status`, timeout: 30_000, maxReplySize: 1e3 });
  const write = (type) =>
    context.atomically((inner) => appendEvent(inner, { type, actor: 'test', subject: 'test', data: {} }));

  await createLeases(db).hold({ name: 'door' }, async () => {
    await Promise.all([write('held'), call()]);
    await sql(url, `UPDATE "Lease" SET holder = gen_random_uuid()`);
    await assert.rejects(write('lost'), LeaseLostError);
    await assert.rejects(call(), LeaseLostError);
  });
  assert.deepEqual(await sql(url, 'SELECT type FROM "Event"'), [{ type: 'held' }]);
  assert.deepEqual([adapter.calls.length, await db.lease.count()], [1, 1]);
});

test('an urgent claim gets the next slot, before those of any process that came earlier', async (t) => {
  const { db } = await migrated(t);
  const [here, there] = [createLeases(db), createLeases(db)];
  const order = [];
  const claim = (leases, name, isUrgent = false) =>
    leases.hold({ name: 'door', slots: 1, isUrgent }, async () => order.push(name));
  let claims;
  await here.hold({ name: 'door', slots: 1 }, async () => {
    claims = [claim(here, 'ordinary'), claim(here, 'ordinary'), claim(there, 'urgent', true)];
    await eventually(() => db.lease.count({ where: { slot: 0 } }), 'the urgent claim to wait');
  });
  await Promise.all(claims);
  assert.deepEqual(order, ['urgent', 'ordinary', 'ordinary']);
});

test("a process that freezes in a transaction loses the catalog's lock, and its changes", async (t) => {
  const { url, db } = await migrated(t);
  const frozenDb = connect(url, { schema: 'public', poolSize: 1, frozenTime: 1_000 });
  t.after(() => frozenDb.$disconnect());
  const [locked, thawed] = [newGate(), newGate()];
  const frozen = changingCatalog(createContext({ db: frozenDb, jobs: {} }), async (inner) => {
    await appendEvent(inner, { type: 'frozen', actor: 'test', subject: 'test', data: {} });
    locked.open();
    await thawed.opened;
  });
  await Promise.race([locked.opened, frozen]);
  await changingCatalog(createContext({ db, jobs: {} }), async () => thawed.open());
  await assert.rejects(frozen);
  assert.equal(await frozenDb.event.count(), 0);
});

test('of several processes that begin at once with keys of their own, one is let in', async (t) => {
  const { db } = await migrated(t);
  const keyrings = [1, 2, 3].map(() => createKeyring(randomBytes(32).toString('base64'), 'test'));
  const starts = await Promise.allSettled(keyrings.map((keyring) => enrollKeyring(db, keyring)));
  assert.deepEqual(
    [starts.filter(({ status }) => status === 'fulfilled').length, await db.encryptionKey.count()],
    [1, 1],
  );
});

test('a new key can take over, and a missing one refuses the start', async (t) => {
  const { db } = await migrated(t);
  const [old, next] = [1, 2].map(() => randomBytes(32).toString('base64'));
  const sealed = createKeyring(old, 'test').seal('sécret');
  await enrollKeyring(db, createKeyring(old, 'test'));
  await assert.rejects(enrollKeyring(db, createKeyring(next, 'test')), /another key/);

  const both = createKeyring(`${next}, ${old}`, 'test');
  await enrollKeyring(db, both);
  assert.equal(both.open(sealed), 'sécret');
  assert.throws(() => both.open(sealed.replace(/:./, (start) => (start === ':A' ? ':B' : ':A'))));
  assert.throws(() => createKeyring('short', 'MESHWRIGHT_KEYS'), /MESHWRIGHT_KEYS must hold/);
});

test('a row is overdue only while no worker is seeing to it', async (t) => {
  const { db } = await migrated(t);
  const { id } = await db.graphSource.create({ data: { key: 'test', fingerprint: '', dueAt: new Date(0) } });
  async function look() {
    const woken = [];
    const context = { db, jobs: { wake: async (...job) => woken.push(job) } };
    for (const name of JOB_NAMES) await reviveJob(context, name);
    return [(await countJobs(context)).reduce((sum, { overdue }) => sum + overdue, 0), woken];
  }
  assert.deepEqual(await look(), [1, [['ingestSource', id]]]);
  assert.deepEqual(await createLeases(db).hold({ name: `graph source ${id}` }, look), [0, []]);
});

test('a connection that is lost while nobody listens to it fails its next query, and not the process', async () => {
  const connectionString = await newDatabase();
  const client = new PatientClient({ connectionString });
  await client.connect();
  const ended = new Promise((resolve) => client.once('end', resolve));
  await sql(connectionString, 'SELECT pg_terminate_backend($1)', [client.processID]);
  await ended;
  await assert.rejects(client.query('SELECT 1'), /not queryable/);
});
