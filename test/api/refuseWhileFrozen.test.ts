import assert from 'node:assert/strict';
import { test } from 'node:test';
import Fastify from 'fastify';
import { refuseWhileFrozen } from '../../api/refuseWhileFrozen.js';
import { eventually } from '../support/backends.js';
import { newGate } from '../support/fakeAdapter.js';

test('a request is refused once, though several looks find the database frozen and its handler ends later', async (t) => {
  const [frozen, thawed] = [newGate(), newGate()];
  const verdict = frozen.opened.then(() => true);
  const seen = { looks: 0, errors: 0 };
  const app = Fastify();
  t.after(() => app.close());
  refuseWhileFrozen(app, () => (seen.looks++, verdict));
  app.addHook('onError', async () => void seen.errors++);
  app.get('/', () => thawed.opened.then(() => 'late'));

  const reply = app.inject('/').then((it) => it.json());
  await eventually(() => seen.looks >= 2, 'two looks');
  frozen.open();
  assert.equal((await reply).message, 'The database does not answer');
  thawed.open();
  assert.equal((await app.inject('/')).body, 'late');
  assert.equal(seen.errors, 1);
});
