import { setTimeout as sleep } from 'node:timers/promises';
import type { Deployment, Plan } from '../core/provisioning/schemas.js';
import { measure, seconds } from './measure.js';
import { memberOf } from './member.js';
import { descriptorOf } from './products.js';
import { memoryOf, type Program, startProgram, unlimitedConfig } from './program.js';
import { type ScriptedAdapter, serveScriptedAdapter } from './scriptedAdapter.js';

export async function benchDeploy(folder: string): Promise<void> {
  let adapter: ScriptedAdapter | undefined;
  const options = ['--demo', ...unlimitedConfig(folder)];
  let program = await startProgram(folder, options);
  try {
    await measure('warm start, with the demo', { target: '5 s', runs: 5 }, async () => {
      await program.stop();
      return seconds(async () => (program = await startProgram(folder, options)));
    });
    await measure('memory at rest', { target: '600 MB', runs: 1 }, () => sleep(30_000).then(() => memoryOf(program)));

    adapter = await serveAdapter(program);
    const member = await memberOf(program);
    const deploying = (components: number) => () => seconds(() => deploy(member, descriptorOf(components)));
    await measure('10 components', { target: '1 s', runs: 9 }, deploying(10));
    await measure('200 components', { target: '6 s', runs: 5 }, deploying(200));
    await measure('50 products of 10 at once', { target: '- s', runs: 1 }, () =>
      seconds(() => Promise.all(Array.from({ length: 50 }, () => deploy(member, descriptorOf(10))))),
    );
    await measure('2,000 components', { target: '300 s', runs: 1 }, deploying(2000));
  } finally {
    await program.stop();
    adapter?.close();
  }
}

/** From the request for a plan to the end of its deployment. */
export async function deploy(program: Program, descriptor: string): Promise<void> {
  await apply(program, await planOf(program, descriptor));
}

export function planOf({ api }: Program, descriptor: string): Promise<Plan> {
  return api('POST /plans', { wait: 60, body: { environment: 'development', descriptor } });
}

export async function apply(program: Program, plan: Plan): Promise<void> {
  const { status, error } = await runToEnd(program, plan);
  if (status !== 'succeeded') throw new Error(`The deployment failed: ${JSON.stringify(error)}`);
}

export async function runToEnd({ api }: Program, plan: Plan): Promise<Deployment> {
  let deployment = await api('POST /deployments', { wait: 60, body: { planId: plan.id } });
  while (!deployment.endedAt) deployment = await api('GET /deployments/:id', { id: deployment.id, wait: 60 });
  return deployment;
}

/** An adapter that agrees to everything. It provisions after `manner.delay` milliseconds, which may change. */
export async function serveAdapter(program: Program, manner = { delay: 0 }): Promise<ScriptedAdapter> {
  const adapter = await serveScriptedAdapter();
  adapter.answer = ({ url }) =>
    url?.endsWith('validate') || manner.delay === 0 ? undefined : sleep(manner.delay, undefined);
  await adapter.register({ program });
  return adapter;
}
