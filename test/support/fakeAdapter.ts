import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { parse } from 'yaml';

export const COMPLETED = { status: 'COMPLETED', result: '' };
export const FAILED = { status: 'FAILED', result: 'It went wrong' };

const OPERATIONS = [
  [/\/v1\/connect$/, 'connect'],
  [/\/v1\/disconnect$/, 'disconnect'],
  [/\/validate$/, 'validate'],
  [/\/unprovision$/, 'unprovision'],
  [/\/provision$/, 'provision'],
  [/\/updateacl$/, 'updateacl'],
  [/\/status$/, 'poll'],
  [/./, 'stop'],
];

/**
 * A tech adapter that shares no code with the product. It records each call, and `holds` what it has provisioned.
 * `answer(call)` may return a body, `[status, body]`, or nothing for success.
 */
export async function startFakeAdapter(t, answer: (call) => unknown = () => undefined) {
  const adapter = {
    id: `urn:dmb:itm:fake-${randomUUID().slice(0, 8)}:0`,
    url: '',
    answer,
    calls: [],
    holds: new Map(),
    /** The names of the components that got this operation, in order. */
    got: (operation) => adapter.calls.filter((call) => call.operation === operation).map(({ name }) => name),
    call: (operation, name) => adapter.calls.findLast((call) => call.operation === operation && call.name === name),
  };

  const server = createServer(async (request, response) => {
    const call = callOf(request, await text(request).catch(() => ''));
    adapter.calls.push(call);
    const given = (await adapter.answer(call)) ?? (call.operation === 'validate' ? { valid: true } : COMPLETED);
    const [status, body] = Array.isArray(given) ? given : [200, given];
    if (body.status === 'COMPLETED' && call.operation === 'provision')
      adapter.holds.set(call.name, call.component.specific);
    if (body.status === 'COMPLETED' && call.operation === 'unprovision') adapter.holds.delete(call.name);
    response.writeHead(status, { 'content-type': typeof body === 'string' ? 'text/plain' : 'application/json' });
    response.end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  adapter.url = `http://127.0.0.1:${server.address().port}`;
  const close = () => server.close().closeAllConnections();
  t.after(close);
  return Object.assign(adapter, { close });
}

function callOf({ url, method, headers }, raw) {
  const body = raw ? JSON.parse(raw) : undefined;
  const operation = OPERATIONS.find(([pattern]) => pattern.test(url))[1];
  const document = body?.descriptor && parse(body.descriptor, { version: '1.1', logLevel: 'silent' });
  const product = document?.dataProduct ?? document;
  const all = (product?.components ?? []).flatMap((component) => [component, ...(component.components ?? [])]);
  const component = all.find(({ id }) => id === document.componentIdToProvision) ?? product;
  return { url, method, headers, body, operation, product, component, name: component?.name };
}

/** A promise that a test opens when it likes. */
export function newGate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}
