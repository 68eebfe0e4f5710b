import { randomUUID } from 'node:crypto';
import { defineHandler, serveAdapter } from '../../adapters-sdk/index.js';
import { eventually } from './backends.js';
import { actAs } from './people.js';
import { newProduct } from './products.js';

const tableOf = ({ id }) => ({ namespace: 'postgres://db:5432', name: `warehouse.${id.split(':')[4]}.load` });

/** An adapter that can run workloads. `job(name, request)` does a run, and `runs` lists those that have begun. */
export async function startRunner(t, job: (name, request) => unknown = () => undefined) {
  const runner = { id: `urn:dmb:itm:runner-${randomUUID().slice(0, 8)}:0`, job, runs: [] };
  async function run(request) {
    const { name } = request.component;
    runner.runs.push({ name, ...request.run });
    return (await runner.job(name, request)) ?? {};
  }
  const handlers = [
    defineHandler({
      kind: 'workload',
      provision: async (request) => ({ run: request.run && (await run(request)) }),
      unprovision() {},
      run,
    }),
    defineHandler({
      kind: 'storage',
      provision: ({ product }) => ({ publicInfo: { datasets: [tableOf(product)] } }),
      unprovision() {},
    }),
    defineHandler({ kind: '*', provision() {}, unprovision() {}, updateAcl() {} }),
  ];
  const { url, close } = await serveAdapter(handlers, { port: 0, answerWithin: 100 });
  t.after(close);
  return Object.assign(runner, { url, of: (name) => runner.runs.filter((it) => it.name === name) });
}

/** A registered runner, and a way to deploy products on it, each as a member of a team of its own. */
export async function openPlant(t, platform, job?) {
  const runner = await startRunner(t, job);
  const environment = 'development';
  await platform.api('POST /adapters', { body: { id: runner.id, environment, url: runner.url } });

  /** A product whose workload `name` fills the port `out`. */
  async function line(name, trigger = {}, port = {}) {
    const product = newProduct(runner.id);
    const member = await actAs(platform);
    await platform.api('POST /role-assignments', {
      body: { role: 'developer', subject: member.ref, product: product.id },
    });
    const ref = { environment, id: product.idOf(name) };
    const describe = (trigger, fields = {}) =>
      product.version({
        store: {},
        [name]: { kind: 'workload', needs: ['store'], trigger: { onDeploy: false, retries: 0, ...trigger }, ...fields },
        out: { kind: 'outputport', needs: ['store'], ...port },
      });
    const { api } = member;
    const list = async () => (await api('GET /runs', product.ref)).items.toReversed();
    const it = {
      ...member,
      product,
      ref,
      describe,
      list,
      out: product.idOf('out'),
      table: tableOf(product),
      start: () => api('POST /workloads/:environment/:id/runs', ref),
      run: () => api('POST /workloads/:environment/:id/runs', { ...ref, wait: 30 }),
      end: ({ id }) => api('GET /runs/:id', { id, wait: 30 }),
      /** Its runs, oldest first, once so many have ended. */
      ended: (count) =>
        eventually(async () => {
          const ended = (await list()).filter(({ endedAt }) => endedAt);
          return ended.length >= count && ended;
        }, `${count} runs of ${name}`),
    };
    const { status, error } = await member.deploy(describe(trigger));
    if (status !== 'succeeded') throw new Error(JSON.stringify(error));
    return it;
  }
  return { runner, line };
}

export function untilAborted({ signal }) {
  return new Promise((_resolve, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
}
