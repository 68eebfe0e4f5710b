import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { allItems } from '../../core/allItems.js';
import { COMPLETED, type ScriptedAdapter } from '../scriptedAdapter.js';
import { deploy, plan, productOf, type Scene } from './scene.js';
import { MB, observe, tryLimit } from './trial.js';

const isValidation = ({ url = '' }: IncomingMessage) => url.endsWith('validate');

/** Deploys one port, with this answer to all but its validation. */
async function deployWith({ program, adapter }: Scene, answer: ScriptedAdapter['answer']) {
  adapter.answer = (request) => (isValidation(request) ? undefined : answer(request));
  const deployment = await deploy(program, productOf(1));
  adapter.answer = () => undefined;
  return { id: deployment.id, complaint: deployment.status === 'succeeded' ? undefined : deployment };
}

export async function tryAdapterTimes(scene: Scene): Promise<void> {
  await tryLimit(scene.program, {
    setting: 'adapterCallTime',
    below: ['an adapter call of 3 s (limit lowered to 4 s)', 3000],
    above: ['  of 5 s', 5000],
    attempt: async (time) => (await deployWith(scene, () => sleep(time, COMPLETED))).complaint,
  });
  await tryLimit(scene.program, {
    setting: 'taskTime',
    below: ['an asynchronous task of 3 s (limit lowered to 4 s)', 3000],
    above: ['  of 8 s', 8000],
    async attempt(time) {
      let end = Infinity;
      const { complaint } = await deployWith(scene, ({ method }) => {
        if (method !== 'POST') return Date.now() < end ? { status: 'RUNNING', result: '' } : COMPLETED;
        end = Date.now() + time;
        return 'token';
      });
      return complaint;
    },
  });
}

export async function tryAdapterSizes(scene: Scene): Promise<void> {
  const { program } = scene;
  await tryLimit(program, {
    setting: 'taskLogSize',
    below: ['a log of 0.95 MB', 0.95],
    above: ['  of 1.05 MB, which is cut', 1.05],
    async attempt(size) {
      const logs = Array.from({ length: 100 }, () => ({ level: 'INFO', message: 'x'.repeat((size * MB) / 100) }));
      const { id, complaint } = await deployWith(scene, () => ({ ...COMPLETED, logs }));
      const kept = await allItems((cursor) => program.api('GET /deployments/:id/logs', { id, cursor }));
      return complaint ?? (kept.length === logs.length ? undefined : kept.at(-1));
    },
  });
  await tryLimit(program, {
    setting: 'adapterReplySize',
    below: ["an adapter's reply of 31.9 MB", 31.9],
    above: ['  of 32.1 MB', 32.1],
    async attempt(size) {
      const info = { publicInfo: { report: 'x'.repeat(size * MB) } };
      return (await deployWith(scene, () => ({ ...COMPLETED, info }))).complaint;
    },
  });
  await observe(program, ['20 requests of 10 MB to a slow adapter', '128 MB at once'], () => fillTheLine(scene));
}

async function fillTheLine({ program, adapter }: Scene): Promise<void> {
  let inFlight = 0;
  let most = 0;
  adapter.answer = async ({ headers }) => {
    const size = Number(headers['content-length']);
    most = Math.max(most, (inFlight += size));
    await sleep(2000);
    inFlight -= size;
    return undefined;
  };
  const { status } = await plan(
    program,
    productOf(20, { specific: { text: 'line\n'.padStart(1024, 'x').repeat(10 * 1024) } }),
  );
  adapter.answer = () => undefined;
  if (status !== 'ready' || most > 128 * MB) throw new Error(`The plan is ${status}, with ${most} bytes in flight`);
}
