import { setTimeout as sleep } from 'node:timers/promises';
import { deploy } from '../deploy.js';
import { seconds } from '../measure.js';
import type { Program } from '../program.js';
import { componentIdOf, descriptorOf, ENVIRONMENT as environment, PRODUCTS, TEAMS } from './foundTeams.js';

/** Milliseconds, by the kind of work. */
export type Times = Map<string, number[]>;

/** So many teams are in the middle of a turn at any time, which leaves two cores something to spare. */
const AT_ONCE = 2;
const PAUSE = 200;

/** Gives a function with which the teams take turns for so many seconds, each turn on another product. */
export function createWork(members: Program[]): (duration: number) => Promise<Times> {
  let turn = 0;
  return async (duration) => {
    const times: Times = new Map();
    const end = Date.now() + duration * 1000;
    async function time(kind: string, step: () => Promise<unknown>): Promise<void> {
      const taken = 1000 * (await seconds(step));
      times.set(kind, [...(times.get(kind) ?? []), taken]);
      await sleep(PAUSE);
    }
    async function takeTurns(): Promise<void> {
      while (Date.now() < end) await takeTurn(members, turn++ % PRODUCTS, time);
    }
    await Promise.all(Array.from({ length: AT_ONCE }, takeTurns));
    return times;
  };
}

/** The product's team reads, deploys and runs. Another team asks for access, gets it, and loses it again. */
async function takeTurn(
  members: Program[],
  product: number,
  time: (kind: string, step: () => Promise<unknown>) => Promise<void>,
): Promise<void> {
  const [owner, consumer] = [members[product % TEAMS], members[(product + 2) % TEAMS]];
  if (!owner || !consumer) throw new Error('A team has no member');
  const { api } = owner;

  await time('the lists of Home', () =>
    Promise.all([api('GET /units', {}), api('GET /deployments', {}), api('GET /access-requests', { waiting: true })]),
  );
  await time('a search', () => consumer.api('GET /listings', { search: `product ${product}`, limit: 24 }));
  await time('a deployment', () => deploy(owner, JSON.stringify(descriptorOf(product, '1.1.0'))));
  await time('a run', async () => {
    const workload = { environment, id: componentIdOf(product, 'load'), wait: 60 };
    expect(await api('POST /workloads/:environment/:id/runs', workload), 'succeeded');
  });

  const body = { target: componentIdOf(product, 'port'), environment, reason: 'To measure' };
  let id = '';
  await time('a request and its approval', async () => {
    ({ id } = await consumer.api('POST /access-requests', { body }));
    expect(await api('POST /access-requests/:id/review', { id, wait: 60, body: { approve: true } }), 'active');
  });
  await time('a revoke', async () => {
    expect(await api('POST /access-requests/:id/revoke', { id, wait: 60, body: {} }), 'revoked');
  });
}

function expect({ status }: { status: string }, wanted: string): void {
  if (status !== wanted) throw new Error(`It is ${status}, and not ${wanted}`);
}
