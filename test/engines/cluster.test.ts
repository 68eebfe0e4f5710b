import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect, createSecureServer } from 'node:http2';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { Connection } from '@temporalio/client';
import { request } from 'undici';
import { parse } from 'yaml';
import { eventually, newDatabase, newFolder, temporalAddress } from '../support/backends.js';
import { driverOf } from '../support/platform.js';
import { startMeshwright } from '../support/program.js';

const namespace = `company-${randomBytes(4).toString('hex')}`;
const apiKey = randomBytes(16).toString('hex');
const folder = newFolder();

/** Stands before the test's Temporal as a company's gateway does: it wants a client's certificate and an API key. */
async function startGateway() {
  const [keyFile, certFile] = ['key.pem', 'cert.pem'].map((name) => join(folder, name));
  const subject = ['-subj', '/CN=temporal.test', '-addext', 'subjectAltName=DNS:temporal.test'];
  const kind = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-addext', 'basicConstraints=CA:FALSE'];
  execFileSync('openssl', ['req', '-x509', '-nodes', ...kind, ...subject, '-keyout', keyFile, '-out', certFile], {
    stdio: 'pipe',
  });
  const [key, cert] = [keyFile, certFile].map((file) => readFileSync(file));

  const upstream = connect(`http://${temporalAddress}`).on('error', () => undefined);
  const gateway = createSecureServer({ key, cert, ca: cert, requestCert: true, rejectUnauthorized: true });
  gateway.on('stream', (stream, { authorization, ...headers }) => {
    stream.on('error', () => undefined);
    const refusal = { ':status': 200, 'content-type': 'application/grpc', 'grpc-status': 16 };
    if (authorization !== `Bearer ${apiKey}`) return stream.respond(refusal, { endStream: true });
    const call = stream.pipe(upstream.request({ ...headers, ':scheme': 'http' })).on('error', () => stream.close());
    let trailers = {};
    call.on('trailers', (given) => (trailers = given));
    call.on('response', (reply) => {
      if (stream.destroyed) return;
      const endStream = 'grpc-status' in reply;
      stream.respond(reply, { endStream, waitForTrailers: !endStream });
      if (!endStream) call.pipe(stream).on('wantTrailers', () => stream.sendTrailers(trailers));
    });
    stream.on('close', () => call.close(8));
  });
  await once(gateway.listen(0, '127.0.0.1').unref(), 'listening');
  gateway.on('session', (session) => session.unref());
  upstream.unref();
  return `127.0.0.1:${gateway.address().port}`;
}

const direct = await Connection.connect({ address: temporalAddress });
await direct.workflowService.registerNamespace({ namespace, workflowExecutionRetentionPeriod: { seconds: 86_400 } });
await direct.close();

const config = join(folder, 'config.yaml');
const tls = { caFile: 'cert.pem', certFile: 'cert.pem', keyFile: 'key.pem', serverName: 'temporal.test' };
writeFileSync(config, JSON.stringify({ temporal: { namespace, apiKey, tls }, limits: { costlyPerMinute: 30 } }));

/** The commands and the variables are those of docker-compose.yml, with addresses on this machine. */
const { services } = parse(readFileSync('docker-compose.yml', 'utf8'), { merge: true });
const env = {
  DATABASE_URL: await newDatabase(),
  MESHWRIGHT_KEYS: randomBytes(32).toString('base64'),
  MESHWRIGHT_PUBLIC_URL: 'http://127.0.0.1:4700',
  TEMPORAL_ADDRESS: await startGateway(),
  TEMPORAL_UI_URL: 'http://127.0.0.1:8233',
};
const startNode = (name) =>
  startMeshwright({ after }, newFolder(), {
    env,
    args: [...services[name].command.slice(1), '--host', '127.0.0.1', '--port', '0', '--config', config],
  });
const [one, two, ...workers] = await Promise.all(['api', 'api', 'worker', 'worker'].map(startNode));

test('the services of docker-compose.yml are given these variables', () => {
  for (const name of ['api', 'worker']) assert.deepEqual(Object.keys(services[name].environment), Object.keys(env));
});

test('what one node is told, the other shows at once: progress, search, the graph, secrets and policies', async (t) => {
  const { adapter, product } = await one.scene(t, undefined, { headers: { 'x-key': 'a secret' } });
  const query = 'ASK { ?thing ?property "clustered" }';
  const everywhere = () =>
    Promise.all(
      [one, two].flatMap(({ api }) => [
        api('POST /graph/query', { body: { query } }).then(({ boolean }) => boolean),
        api('GET /listings', { search: 'clustered' }).then(({ total }) => total > 0),
      ]),
    );
  assert.deepEqual(await everywhere(), [false, false, false, false]);

  const descriptor = product.version({ port: { kind: 'outputport', name: 'clustered' } });
  const deployment = await two.ended(await one.run(one.plan(descriptor), { wait: 0 }));
  assert.deepEqual([deployment.status, adapter.calls.at(-1).headers['x-key']], ['succeeded', 'a secret']);
  assert(deployment.workflowUrl.includes(`/namespaces/${namespace}/`));
  assert.deepEqual(await everywhere(), [true, true, true, true]);

  await two.api('POST /policies', { body: { name: 'mail', status: 'enabled', rule: { cueScript: 'email!: string' } } });
  assert.equal((await one.plan(descriptor)).status, 'invalid');
  await two.operate('undeploy', product);
  assert.deepEqual(await everywhere(), [false, false, false, false]);
});

test('a token, its JWT, its revocation and a rate limit hold on both', async () => {
  const { id, token } = await one.api('POST /tokens', { body: { name: 'test', service: 'limited' } });
  await one.api('POST /role-assignments', { body: { subject: 'service:limited', role: 'consumer' } });
  const holder = [one, two].map(({ url }) => driverOf({ url, token }));
  const { body } = await one.http('POST', '/api/auth/access-tokens/jwt', { access_token: token });
  const byJwt = () => driverOf({ url: two.url, token: body.jwt }).http('GET', '/api/v1/me');
  assert.equal((await byJwt()).body.ref, 'service:limited');

  const statuses = [];
  while (statuses.at(-1) !== 429 && statuses.length < 62)
    statuses.push((await holder[statuses.length % 2].http('POST', '/api/v1/types/impact', {})).status);
  assert.equal(statuses.length, 31);
  await one.api('DELETE /tokens/:id', { id });
  assert.equal((await byJwt()).status, 401);
});

test('a session begun on one node holds on the other', async () => {
  const [, secret] = /\/auth\/link\?token=(\S+)/.exec(one.output());
  const headers = { host: '127.0.0.1:4700', 'content-type': 'application/json' };
  const signIn = await request(`${two.url}/auth/link?token=${secret}`, { headers });
  await signIn.body.dump();
  const cookie = [signIn.headers['set-cookie']].flat()[0].split(';')[0];
  const me = await request(`${one.url}/api/v1/me`, { headers: { ...headers, cookie } });
  assert.equal((await me.body.json()).ref, 'user:admin');
});

test('both workers take work, and one is enough', async (t) => {
  const diagnosis = async () => (await two.api('GET /diagnosis', {})).items.find(({ name }) => name === 'workers');
  await eventually(async () => (await diagnosis()).detail.endsWith('2 workers'));
  await workers[0].stop();
  const { product } = await one.scene(t);
  assert.equal((await one.deploy(product.version({ a: {} }, { email: 'team@example.com' }))).status, 'succeeded');
});
