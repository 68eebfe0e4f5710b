import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Program } from '../program.js';

interface Manner {
  components: number;
  /** The size of the descriptor, which each call carries. */
  bytes?: number;
  /** Gets every call but validation, once that has arrived whole. */
  answer: (request: IncomingMessage, response: ServerResponse) => void;
}

const environment = 'development';

/** Deploys a product to a new adapter that misbehaves, again whenever that ends. It gives what stops it. */
export async function deployToBadAdapter(
  { api }: Program,
  { components, bytes = 0, answer }: Manner,
): Promise<() => Promise<void>> {
  const server = createServer((request, response) => {
    finished(request.resume()).then(
      () => {
        if (request.url?.endsWith('validate')) return void response.end('{"valid":true}');
        server.emit('call');
        answer(request, response);
      },
      () => response.destroy(),
    );
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const name = `bad-${randomUUID().slice(0, 8)}`;
  const adapterId = `urn:dmb:itm:${name}:1`;
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  await api('POST /adapters', { body: { id: adapterId, environment, url } });

  const descriptor = JSON.stringify({
    id: `urn:dmb:dp:neighbour:${name}:1`,
    name,
    kind: 'dataproduct',
    version: '1.0.0',
    environment,
    components: Array.from({ length: components }, (_, index) => ({
      id: `urn:dmb:cmp:neighbour:${name}:1:c${index}`,
      name: `Component ${index}`,
      kind: 'storage',
      infrastructureTemplateId: adapterId,
      dependsOn: [],
      specific: { padding: 'x'.repeat(bytes / components) },
    })),
  });

  async function deploy(): Promise<string> {
    const plan = await api('POST /plans', { wait: 60, body: { environment, descriptor } });
    if (plan.status === 'invalid') throw new Error(`The plan is invalid: ${JSON.stringify(plan.findings)}`);
    return (await api('POST /deployments', { body: { planId: plan.id } })).id;
  }

  const stopping = new AbortController();
  const called = once(server, 'call', { signal: AbortSignal.timeout(180_000) });
  let id = await deploy();
  await called;
  const hasEnded = async () => (await api('GET /deployments/:id', { id })).endedAt !== undefined;

  async function keepDeploying(): Promise<void> {
    while (await sleep(5_000, true, stopping).catch(() => false)) if (await hasEnded()) id = await deploy();
  }
  const deploying = keepDeploying();
  // Its failure surfaces at the stop.
  deploying.catch(() => undefined);

  return async () => {
    stopping.abort();
    try {
      await deploying;
      await api('POST /deployments/:id/abandon', { id, body: {} }).catch(async (error: unknown) => {
        if (!(await hasEnded())) throw error;
      });
    } finally {
      server.close().closeAllConnections();
    }
  };
}
