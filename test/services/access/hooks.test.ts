import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { createHmac, randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { after, describe, test } from 'node:test';
import { SignJWT } from 'jose';
import { installedPrograms, installProgram } from '../../../clients/programs/installProgram.js';
import { keptPort } from '../../../runtime/local/keptPort.js';
import { notified, openShop } from '../../support/access.js';
import { eventually, newFolder, sql } from '../../support/backends.js';
import { catalogOf, entity, writeFiles } from '../../support/entities.js';
import { FAILED } from '../../support/fakeAdapter.js';
import { startFakeService } from '../../support/fakeService.js';
import { actAs } from '../../support/people.js';
import { problem, startPlatform } from '../../support/platform.js';

const key = randomBytes(32);
const folder = newFolder();
const smtpPort = await keptPort(join(folder, 'smtp'));
const mailPort = await keptPort(join(folder, 'http'));
const mailpit = installedPrograms('mailpit')[0] ?? (await installProgram('mailpit', { spec: 'mailpit' }));
const flags = [
  '--smtp',
  `127.0.0.1:${smtpPort}`,
  '--listen',
  `127.0.0.1:${mailPort}`,
  '--database',
  join(folder, 'mail.db'),
];
const mailServer = spawn(mailpit, [...flags, '--disable-version-check', '--smtp-disable-rdns'], { stdio: 'ignore' });
after(() => mailServer.kill());

/** What the ticket system does with a request is chosen by its reason. */
const ACCEPTED = [202, { hookInfo: { tracking: { id: 'T-1' } } }];
const manners = new Map();
const tickets = await startFakeService(
  { after },
  (call) => manners.get(call.body.fields.motivation)?.(call) ?? ACCEPTED,
);
const chat = await startFakeService({ after }, ({ headers }) =>
  deliveriesOf(headers['webhook-id']).length > 1 ? {} : [503, {}],
);
const deliveriesOf = (id) => chat.calls.filter(({ headers }) => headers['webhook-id'] === id);

const hooks = [
  { type: 'notificationAccessControl', remindEvery: '5s' },
  { type: 'remoteRequest', target: `${tickets.url}/new`, headers: { Authorization: 'Basic abc' } },
];
const platform = await startPlatform(
  {},
  {
    backend: { auth: { keys: [{ secret: key.toString('base64') }] } },
    actionHandlers: { accessRequest: { invokeUpdateAcl: true, retries: 3, hooks } },
    notifications: {
      smtp: { url: `smtp://127.0.0.1:${smtpPort}`, from: 'meshwright@example.com' },
      webhooks: [
        { url: `${chat.url}/slack`, secret: 'a secret', types: ['deployment.'] },
        { url: `${chat.url}/teams`, format: 'teams', types: ['deployment.'] },
      ],
    },
  },
);

const ticketOf = ({ id }) => eventually(() => tickets.calls.find(({ body }) => body.fields.requestId === id));
async function answer({ body }, status, secret = key) {
  const jwt = await new SignJWT()
    .setProtectedHeader({ alg: 'HS256' })
    .setSubject('backstage-server')
    .setExpirationTime('1h')
    .sign(secret);
  const headers = { authorization: `Bearer ${jwt}`, 'content-type': 'application/json' };
  return (
    await fetch(body.respondToUrl, {
      method: 'PATCH',
      headers,
      body: JSON.stringify({ status, hookInfo: { by: 'desk' } }),
    })
  ).status;
}

describe('hooks and notifications', { concurrency: true }, () => {
  test('a request needs every hook, and a callback counts once, and only with its token', async (t) => {
    const shop = await openShop(t, platform);
    const request = await shop.ask('user:a');
    const ticket = await ticketOf(request);
    const { path, headers, body } = ticket;
    const hookId = request.hooks[1].id;
    assert.deepEqual(
      [
        path,
        headers.authorization,
        headers['x-request-id'],
        body.respondToUrl,
        body.fields.verb,
        body.fields.identities,
      ],
      ['/new', 'Basic abc', hookId, `${platform.url}/api/actionHandler/hooks/${hookId}`, 'grant', ['user:a']],
    );
    assert.deepEqual(
      [
        await answer(ticket, 'OK', randomBytes(32)),
        await answer(ticket, 'OK'),
        await answer(ticket, 'OK'),
        await answer(ticket, 'KO'),
      ],
      [401, 200, 200, 409],
    );
    assert.equal((await shop.get(request)).status, 'pending');
    const { status, hooks } = await shop.review(request);
    assert.deepEqual([status, hooks[1].info], ['active', { tracking: { id: 'T-1' }, by: 'desk' }]);
  });

  test('a callback may come before the 202', async (t) => {
    const shop = await openShop(t, platform);
    manners.set('early', async (call) => (await answer(call, 'KO'), ACCEPTED));
    const request = await shop.ask('user:a', { reason: 'early' });
    const { status, hooks } = await eventually(() => shop.get(request).then((it) => it.hooks[1].info.tracking && it));
    assert.deepEqual(
      [status, hooks.map((hook) => hook.status), shop.lists()],
      ['rejected', ['skipped', 'rejected'], []],
    );
  });

  test('an outage is retried under one id, and a refusal ends the request', async (t) => {
    const shop = await openShop(t, platform);
    const ids = [];
    manners.set('flaky', ({ headers }) =>
      ids.push(headers['x-request-id']) < 2 ? [500, {}] : [400, { error: { message: 'No such team' } }],
    );
    const { note } = await shop.becomes(await shop.ask('user:a', { reason: 'flaky' }), 'failed');
    assert.deepEqual([note, ids[0] === ids[1]], ['The service answered 400: No such team', true]);
  });

  test('the owner is reminded, and after the deadline no decision counts', async (t) => {
    const shop = await openShop(t, platform);
    const request = await shop.ask('user:a');
    await notified(shop.owner, /still waits/);
    await sql(platform.databaseUrl, 'UPDATE "Hook" SET deadline = now() WHERE id = $1', [request.hooks[0].id]);
    await assert.rejects(shop.review(request), problem(409, /timed.out/));
    await shop.becomes(request, 'timed-out');
    assert.equal(await answer(await ticketOf(request), 'OK'), 409);
  });

  test('a failed deployment reaches its team by mail, and chats by a signed webhook that is retried', async (t) => {
    const { product } = await platform.scene(t, ({ operation }) => (operation === 'provision' ? FAILED : undefined));
    const member = await actAs(platform);
    const user = entity('User', member.ref.slice(5), { profile: { email: 'member@example.com' }, memberOf: ['crew'] });
    await catalogOf(platform).add(
      writeFiles({ 'catalog-info.yaml': [entity('Group', 'crew', { type: 'team', children: [] }), user] }),
    );
    const { id } = await platform.deploy(product.version({ a: {} }, { dataProductOwner: 'group:crew' }));

    const { title } = await notified(member, /has failed/);
    const inbox = () =>
      fetch(`http://127.0.0.1:${mailPort}/api/v1/search?query=to:member@example.com`).then((reply) => reply.json());
    const [mail] = await eventually(() => inbox().then(({ messages }) => messages.length > 0 && messages));
    assert.deepEqual([mail.Subject, mail.Snippet.includes(`/deployments/${id}`)], [title, true]);

    await eventually(() => chat.calls.length === 4);
    const [slack, teams] = ['/slack', '/teams'].map((it) => chat.calls.findLast(({ path }) => path === it));
    const signed = `${slack.headers['webhook-id']}.${slack.headers['webhook-timestamp']}.${slack.raw}`;
    assert.equal(
      slack.headers['webhook-signature'],
      `v1,${createHmac('sha256', 'a secret').update(signed).digest('base64')}`,
    );
    assert.deepEqual(
      [slack.body.text, teams.body.attachments[0].content.body[0].inlines[0].text],
      [`${title}\n${platform.url}/deployments/${id}`, title],
    );
  });
});
