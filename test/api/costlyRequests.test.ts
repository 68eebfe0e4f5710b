import assert from 'node:assert/strict';
import { test } from 'node:test';
import pg from 'pg';
import { eventually, newDatabase, sql } from '../support/backends.js';
import { actAs } from '../support/people.js';
import { problem, startPlatform } from '../support/platform.js';

const databaseUrl = await newDatabase();
const database = { url: databaseUrl, poolSize: 4 };
const platform = await startPlatform({}, { database });

/** Until it is lifted, each statement on that table is as costly as can be. */
async function block(t, table, url = databaseUrl) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(`BEGIN; LOCK "${table}"`);
  t.after(() => client.end());
  return () => client.query('COMMIT');
}

function untilBlocked(count, pattern) {
  const text = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock' AND query ~ $1`;
  return eventually(async () => (await sql(databaseUrl, text, [pattern])).length === count, `${count} statements`);
}

function send({ token }, path, body, signal?) {
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  const method = body ? 'POST' : 'GET';
  return fetch(platform.url + path, { method, headers, body: JSON.stringify(body), signal }).then(
    ({ status }) => status,
    () => 'left',
  );
}

const person = () => actAs({ ...platform, databaseUrl });

/** Working out rights reads entities too, so the server must have kept those of these people, and none may have changed. */
async function blockEntities(t, people) {
  const rights = async () => (await sql(databaseUrl, 'SELECT sum(mark)::text FROM "RightsChange"'))[0].sum;
  const before = await rights();
  for (const { api } of people) await api('GET /me', {});
  const lift = await block(t, 'Entity');
  if ((await rights()) === before) return lift;
  await lift();
  return blockEntities(t, people);
}

const search = (who, term, signal?, field = 'metadata.name') =>
  send(who, '/api/catalog/entities/by-query', { fullTextFilter: { term, fields: [field] } }, signal);

test('one caller gets half of the connections, all callers get none of the health routes, and searches end with them', async (t) => {
  const [greedy, second, third] = [await person(), await person(), await person()];
  await blockEntities(t, [greedy, second, third]);
  const leaving = new AbortController();
  const flood = (who) => [1, 2, 3, 4, 5, 6].map((number) => search(who, `${who.ref} ${number}`, leaving.signal));

  const searches = flood(greedy);
  await untilBlocked(2, 'AS weight');
  assert.equal(await send(second, '/api/v1/tokens', undefined), 200);
  searches.push(...flood(second));
  await untilBlocked(3, 'AS weight');
  searches.push(...flood(third));
  await untilBlocked(4, 'AS weight');
  assert.equal(await send(platform, '/readyz', undefined), 200);

  leaving.abort();
  assert.deepEqual(new Set(await Promise.all(searches)), new Set(['left']));
  await untilBlocked(0, 'AS weight');
  assert.equal(await send(greedy, '/api/v1/tokens', undefined), 200);
});

test('a caller whose read was slow reads one thing at a time, and others still read two', async (t) => {
  const [slow, quick] = [await person(), await person()];
  await blockEntities(t, [slow, quick]);
  const first = search(slow, 'first', AbortSignal.timeout(2_000));
  await untilBlocked(1, 'AS weight');
  assert.equal(await first, 'left');
  await untilBlocked(0, 'AS weight');
  await slow.api('GET /tokens', {});

  const leaving = new AbortController();
  // Each has a field of its own, so that they share no tally.
  const flood = (who) => [1, 2, 3].map((number) => search(who, 'a', leaving.signal, `${who.ref}.${number}`));
  const searches = flood(slow);
  await untilBlocked(1, 'AS weight');
  await quick.api('GET /tokens', {});
  await untilBlocked(1, 'AS weight');
  searches.push(...flood(quick));
  await untilBlocked(3, 'AS weight');
  leaving.abort();
  await Promise.all(searches);
  await untilBlocked(0, 'AS weight');
});

test('who shares a count with a caller that leaves still gets it', async (t) => {
  const [first, second] = [await person(), await person()];
  const lift = await blockEntities(t, [first, second]);
  const leaving = new AbortController();
  // A field of its own, so that no tally of an earlier test answers it.
  void search(first, 'shared', leaving.signal, 'metadata.title');
  await untilBlocked(1, 'AS weight');
  const blocked = `SELECT pid FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND query ~ 'AS weight' AND datname = current_database()`;
  const [before] = await sql(databaseUrl, blocked);
  const staying = search(second, 'shared', undefined, 'metadata.title');
  await second.api('GET /tokens', {});

  leaving.abort();
  await eventually(async () => (await sql(databaseUrl, blocked)).some(({ pid }) => pid !== before.pid));
  await lift();
  assert.equal(await staying, 200);
});

test('a write goes on after its caller has left', async (t) => {
  const writer = await person();
  const lift = await block(t, 'Event');
  const leaving = new AbortController();
  const sent = send(writer, '/api/v1/tokens', { name: 'kept' }, leaving.signal);
  await untilBlocked(1, 'INSERT INTO \\S*"Event"');
  leaving.abort();
  assert.equal(await sent, 'left');
  await lift();
  await eventually(async () => (await writer.api('GET /tokens', {})).items.some(({ name }) => name === 'kept'));
});

test('a statement past its time is stopped, with the name of the limit', async (t) => {
  const hasty = await startPlatform({ statementTime: '1s' });
  await eventually(() => hasty.api('GET /me', {}).catch(() => false));
  const lift = await block(t, 'Location', hasty.databaseUrl);
  const refusals = [hasty.api('GET /entities', {}), hasty.api('GET /locations', {})];
  await Promise.all(refusals.map((reply) => assert.rejects(reply, problem(503, /limits.statementTime/)))).finally(lift);
});
