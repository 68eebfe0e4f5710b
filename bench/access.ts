import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { SignJWT } from 'jose';
import pLimit from 'p-limit';
import { allItems } from '../core/allItems.js';
import { deploy, serveAdapter } from './deploy.js';
import { measure, report, seconds } from './measure.js';
import { callingWith, memberOf } from './member.js';
import { portsOf, portWith } from './products.js';
import { type Program, startProgram, unlimitedConfig } from './program.js';

const REQUESTS = 2000;
const environment = 'development';

export async function benchAccess(folder: string): Promise<void> {
  const program = await startProgram(folder, unlimitedConfig(folder));
  const adapter = await serveAdapter(program);
  try {
    await deploy(program, portsOf(0, 20));
    const consumer = await memberOf(program, { name: 'consumer', domains: ['d0'] });
    const owner = await memberOf(program, { name: 'owner', domains: ['d0'] });
    await measureApproval(consumer, owner).finally(() => program.stop());
    await measureRestart(folder, consumer);
  } finally {
    adapter.close();
  }
}

function ask({ api }: Program, index: number) {
  return api('POST /access-requests', {
    body: {
      target: portWith(0, index % 20),
      environment,
      identities: [`user:n${index}`],
      reason: 'To measure',
      ttl: '30d',
    },
  });
}

async function measureApproval(consumer: Program, owner: Program): Promise<void> {
  let index = 0;
  await measure('approval to confirmed grant', { target: '0.2 s', runs: 41 }, async () => {
    const { id } = await ask(consumer, index++);
    await sleep(300);
    return seconds(async () => {
      const { status } = await owner.api('POST /access-requests/:id/review', {
        id,
        wait: 60,
        body: { approve: true },
      });
      if (status !== 'active') throw new Error(`The request is ${status}`);
    });
  });
}

async function measureRestart(folder: string, { token }: Program): Promise<void> {
  const tickets = new Set<string>();
  const key = randomBytes(32);
  const service = createServer((request, response) => {
    void json(request).then(
      (body) => {
        tickets.add(new URL((body as { respondToUrl: string }).respondToUrl).pathname);
        response.writeHead(202, { 'content-type': 'application/json' }).end('{"hookInfo":{}}');
      },
      () => undefined,
    );
  }).listen(0, '127.0.0.1');
  await once(service, 'listening');
  const hooks = [{ type: 'remoteRequest', target: `http://127.0.0.1:${(service.address() as AddressInfo).port}` }];
  const options = unlimitedConfig(folder, {
    backend: { auth: { keys: [{ secret: key.toString('base64') }] } },
    actionHandlers: { accessRequest: { hooks } },
  });

  let program = callingWith(await startProgram(folder, options), token);
  try {
    const ids = new Set(
      await pLimit(8).map(
        Array.from({ length: REQUESTS }).keys(),
        async (index) => (await ask(program, 100 + index)).id,
      ),
    );
    while (tickets.size < REQUESTS) await sleep(200);
    await program.stop('SIGKILL');
    program = callingWith(await startProgram(folder, options), token);

    const jwt = await new SignJWT()
      .setProtectedHeader({ alg: 'HS256' })
      .setSubject('backstage-server')
      .setExpirationTime('1h')
      .sign(key);
    const patch = {
      method: 'PATCH',
      headers: { authorization: `Bearer ${jwt}`, 'content-type': 'application/json' },
      body: '{"status":"OK"}',
    };
    let active = 0;
    const time = await seconds(async () => {
      await pLimit(8).map(tickets, async (path) => (await fetch(program.url + path, patch)).text());
      for (const deadline = Date.now() + 300_000; active < REQUESTS && Date.now() < deadline;) {
        await sleep(1000);
        const grants = await allItems((cursor) => program.api('GET /grants', { cursor, limit: 1000 }));
        active = grants.filter(({ status, requestId = '' }) => status === 'active' && ids.has(requestId)).length;
      }
    });
    report('2,000 requests on hooks through kill -9: lost', '0 requests', [REQUESTS - active]);
    report('  answering and granting them all', '- s', [time]);
  } finally {
    await program.stop();
    service.close();
  }
}
