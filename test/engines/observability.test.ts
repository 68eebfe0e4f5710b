import assert from 'node:assert/strict';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { after, test } from 'node:test';
import { eventually, newDatabase, newFile, newFolder, temporalAddress } from '../support/backends.js';
import { startFakeService } from '../support/fakeService.js';
import { meshwright, startMeshwright } from '../support/program.js';

const collector = await startFakeService({ after });
const folder = newFolder();
const env = { DATABASE_URL: await newDatabase(), TEMPORAL_ADDRESS: temporalAddress, OTEL_BSP_SCHEDULE_DELAY: '100' };
const config = newFile('config.yaml', { telemetry: { otlpUrl: collector.url, logRequests: true } });
const server = await startMeshwright({ after }, folder, { env, args: ['--config', config] });
const authorization = `Bearer ${server.token}`;

const spans = () =>
  collector.calls.flatMap(({ body }) =>
    body.resourceSpans.flatMap((it) => it.scopeSpans.flatMap(({ spans }) => spans)),
  );

test("a caller's trace runs from the request through the workflow to the adapter, and its id is logged", async (t) => {
  const { adapter, product } = await server.scene(t);
  const { id: planId } = await server.plan(product.version({ a: {} }));
  const traceId = '0af7651916cd43dd8448eb211c80319c';
  const headers = { traceparent: `00-${traceId}-b7ad6b7169203331-01`, 'x-request-id': 'from-the-proxy' };
  await server.http('POST', '/api/v1/deployments?wait=60', { planId }, headers);

  const [, seenTrace, spanId] = adapter.call('provision', 'a').headers.traceparent.split('-');
  const chainFrom = (id) => {
    const span = spans().find((it) => it.spanId === id);
    return span ? [...chainFrom(span.parentSpanId), span.name] : [];
  };
  await eventually(() => chainFrom(spanId).length === 4, 'the whole trace');
  assert.deepEqual(
    [seenTrace, chainFrom(spanId)],
    [traceId, ['POST /api/v1/deployments', 'workflow runDeployment', 'activity runTask', `POST ${adapter.id}`]],
  );
  const line = await eventually(() => /^.*from-the-proxy.*$/m.exec(server.output()));
  const { requestId, route, status } = JSON.parse(line[0]);
  assert.deepEqual([requestId, route, status], ['from-the-proxy', '/api/v1/deployments', 202]);
});

test('metrics count requests, activities, calls and products', async () => {
  const text = await (await fetch(`${server.url}/metrics`, { headers: { authorization } })).text();
  for (const pattern of [
    /^meshwright_http_request_duration_seconds_count\{method="POST",route="\/api\/v1\/deployments",status="202"\} 1$/m,
    /^meshwright_activity_duration_seconds_count\{activity="runTask",outcome="succeeded"\} 1$/m,
    /^meshwright_adapter_call_duration_seconds_count\{adapter=".+",outcome="body"\} 2$/m,
    /^meshwright_products\{status="deployed"\} 1$/m,
    /^process_resident_memory_bytes \d+$/m,
  ])
    assert.match(text, pattern);
});

test('the doctor names an adapter that is down, and a wrong key', async () => {
  const MESHWRIGHT_KEYS = Buffer.alloc(32).toString('base64');
  const { code, value } = await meshwright(['doctor', '--data', folder, '--json'], { ...env, MESHWRIGHT_KEYS });
  const failures = value.checks.filter(({ status }) => status === 'failed');
  assert.deepEqual([code, failures.map(({ name }) => name)], [1, ['database', 'adapters']]);
  assert.match(failures[0].fix, /MESHWRIGHT_KEYS/);
  assert.equal(value.checks.find(({ name }) => name === 'workers').detail, 'Temporal has heard from 1 worker');
});

test('a stop answers the requests that are under way, and ends a stream', async () => {
  const stream = await fetch(`${server.url}/api/v1/events/stream`, { headers: { authorization } });
  const headers = { authorization, 'content-type': 'application/json', expect: '100-continue' };
  const slow = request(`${server.url}/api/v1/tokens`, { method: 'POST', headers });
  const answer = new Promise((resolve, reject) => slow.on('response', resolve).on('error', reject)).then(json);
  await new Promise((resolve) => slow.on('continue', resolve));

  const stopped = server.stop();
  assert.match(await stream.text(), /^id: \d+/);
  slow.end(JSON.stringify({ name: 'late' }));
  assert.deepEqual([(await answer).name, await stopped], ['late', 0]);
});
