import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { passTime } from '../../support/access.js';
import { eventually, sql } from '../../support/backends.js';
import { startReading } from '../../support/reading.js';

const { platform, newPerson, newGroup, openCustomers } = await startReading({ access: { teamReads: 'never' } });

/** Holders 0 and 1 are people, and 2 is the group. */
const holder = fc.nat(2);
const move = fc.oneof(
  { weight: 2, arbitrary: fc.record({ kind: fc.constant('request'), holder, unmasked: fc.boolean() }) },
  { weight: 3, arbitrary: fc.record({ kind: fc.constantFrom('extend', 'revoke', 'expire', 'end'), pick: fc.nat(9) }) },
  { weight: 2, arbitrary: fc.record({ kind: fc.constant('regroup'), person: fc.nat(1) }) },
);
const histories = fc.sample(fc.array(move, { minLength: 8, maxLength: 10 }), {
  seed: Number(process.env.ACCESS_SEED ?? 7),
  numRuns: Number(process.env.ACCESS_RUNS ?? 6),
});

async function follow(history) {
  const [customers, group, ...people] = await Promise.all([openCustomers(), newGroup(), newPerson(), newPerson()]);
  const { owner, port, view } = customers;
  const holders = [...people, group];
  const members = new Set();
  let live = [];

  // A login outlives the grant with which it was made, so each person can be tried at every step.
  const logins = [];
  for (const person of people) {
    live.push({ holder: person, unmasked: false, request: await customers.grant(person, { ttl: '1d' }) });
    logins.push(await customers.connect(person));
  }

  async function play({ kind, holder, unmasked, pick, person }) {
    const grant = live[pick % live.length];
    const id = grant?.request.id;
    if (kind === 'request') {
      const request = await customers.grant(holders[holder], { unmasked, ttl: '1d' });
      live.push({ holder: holders[holder], unmasked, request });
    } else if (kind === 'regroup') {
      if (members.delete(people[person])) return group.remove(people[person]);
      members.add(people[person]);
      await group.add(people[person]);
    } else if (grant && kind === 'extend') {
      const extension = await platform.api('POST /access-requests/:id/extensions', { id, body: {} });
      live.push({ ...grant, request: await customers.approve(extension) });
    } else if (grant && kind === 'end') {
      await owner.api('POST /ports/:environment/:id/access/end', { ...port, body: { identity: grant.holder.ref } });
      live = live.filter((other) => other.holder !== grant.holder);
    } else if (grant) {
      if (kind === 'expire') await passTime(platform.databaseUrl, grant.request, '2 days');
      else await owner.api('POST /access-requests/:id/revoke', { id, body: {} });
      live = live.filter((other) => other !== grant);
    }
  }

  const sightOf = (grants) => (grants.length === 0 ? 'none' : grants.some((it) => it.unmasked) ? 'unmasked' : 'masked');
  async function witnesses(person, index) {
    const engine = await sql(logins[index].url, `SELECT email FROM ${view} WHERE id = 1`).then(
      ([{ email }]) => (email ? 'unmasked' : 'masked'),
      (error) => (/permission denied/.test(error.message) ? 'none' : error.message),
    );
    const { status, unmasked } = await person.api('GET /ports/:environment/:id/access', port);
    const from = new Date().toISOString();
    const { items } = await owner.api('GET /readers', { target: port.id, identity: person.ref, from });
    return { engine, page: status === 'active' ? sightOf([{ unmasked }]) : status, audit: sightOf(items) };
  }

  const past = [];
  for (const next of history) {
    await play(next);
    const expected = people.map((person) =>
      sightOf(live.filter(({ holder }) => holder === person || (holder === group && members.has(person)))),
    );
    const agreement = expected.map((it) => ({ engine: it, page: it, audit: it }));
    let found;
    await eventually(async () =>
      isDeepStrictEqual((found = await Promise.all(people.map(witnesses))), agreement),
    ).catch(() => assert.deepEqual(found, agreement, JSON.stringify({ next, found, agreement })));
    past.push({ at: new Date().toISOString(), expected });
  }

  for (const { at, expected } of past) {
    const { items } = await owner.api('GET /readers', { target: port.id, from: at, to: at });
    assert.deepEqual(
      people.map(({ ref }) => sightOf(items.filter(({ identity }) => identity === ref))),
      expected,
    );
  }
}

// Changes of group wait for the sweeper, so the histories run side by side.
describe(
  'PostgreSQL, the pages and the audit agree on who can read, now and looking back',
  { concurrency: true },
  () => {
    for (const history of histories) test(history.map(({ kind }) => kind).join(', '), () => follow(history));
  },
);
