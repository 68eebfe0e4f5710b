import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { rows } from '../measure.js';
import { type Program, startProgram, unlimitedConfig } from '../program.js';
import { serveScriptedAdapter } from '../scriptedAdapter.js';
import { plan, productOf } from './scene.js';
import { MB } from './trial.js';

/** In a process of its own, so that building a request here is not taken for a delay there. It ends with its input. */
const PROBE = `
  let worst = 0;
  await fetch(process.argv[1]);
  console.error('ready');
  for (process.stdin.resume(); !process.stdin.readableEnded; await new Promise((go) => setTimeout(go, 10))) {
    const start = performance.now();
    await (await fetch(process.argv[1])).text();
    worst = Math.max(worst, performance.now() - start);
  }
  console.log(worst / 1000);`;

const many = <Item>(count: number, make: (index: number) => Item) => Array.from({ length: count }, (_, at) => make(at));
const holding = (yaml: string) => `${productOf(1)}specific:\n${yaml}\n`;
const planning = (descriptor: () => string) => async (program: Program) => {
  const { status, findings } = await plan(program, descriptor());
  if (status !== 'ready') throw new Error(JSON.stringify(findings).slice(0, 500));
};
const posting =
  (path: string, body: () => unknown) =>
  async ({ url, token }: Program) => {
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
    const reply = await fetch(url + path, { method: 'POST', headers, body: JSON.stringify(body()) });
    const text = await reply.text();
    if (!reply.ok) throw new Error(text.slice(0, 500));
  };
const searching = (query: () => object) => posting('/api/catalog/entities/by-query', () => ({ query: query() }));
const validating = (values: () => object) =>
  posting('/api/catalog/validate-entity', () => ({
    entity: { apiVersion: 'v1', kind: 'Thing', metadata: { name: 'a' }, spec: { values: values() } },
  }));
const row = (index: number) => `  - { name: n${index}, type: text, size: 1, note: none }\n`;

const REQUESTS: Record<string, (program: Program) => Promise<void>> = {
  'a filter of 10,000 values': searching(() => ({
    'relations.ownedBy': { $in: many(10_000, (at) => `group:g${at}`) },
  })),
  'a filter of 999 terms': searching(() => ({ $all: many(999, (at) => ({ [`spec.k${at}`]: 'a' })) })),
  'a JSON body of 999,000 values': validating(() => many(199_000, (at) => ({ a: at, b: 'x', c: 1, d: 2 }))),
  'a JSON body with 499,000 different keys': validating(() => many(499_000, (at) => ({ [`k${at}`]: 0 }))),
  'a JSON body of one mapping with 999,000 keys': validating(() =>
    Object.fromEntries(many(999_000, (at) => [`k${at}`, 0])),
  ),
  'a plan of 2,000 components': planning(() => productOf(2000)),
  'a plan of 15.9 MB': planning(() => holding(`  - ${'x'.repeat(1019)}\n`.repeat((15.9 * MB) / 1024))),
  'a plan of 999,000 values by aliases': planning(() =>
    holding(`  - &a [${'0,'.repeat(999)}]\n${'  - *a\n'.repeat(998)}`),
  ),
  'a plan of 999,000 values in one list': planning(() => holding(`  [${'0,'.repeat(999_000)}]`)),
  'a plan of 999,000 values in small mappings': planning(() => holding(many(199_000, row).join(''))),
};

/** The worst delay of /healthz during each of the heaviest requests that the limits permit. */
export async function benchResponsiveness(folder: string): Promise<void> {
  const adapter = await serveScriptedAdapter();
  const program = await startProgram(folder, unlimitedConfig(folder));
  try {
    await adapter.register({ program });
    await plan(program, productOf(1));
    for (const [name, request] of Object.entries(REQUESTS)) {
      const probe = promisify(execFile)(process.execPath, [
        '--input-type=module',
        '-e',
        PROBE,
        `${program.url}/healthz`,
      ]);
      await new Promise((resolve) => probe.child.stderr?.once('data', resolve));
      await request(program).finally(() => probe.child.stdin?.end());
      rows.push([`/healthz during ${name}`, '0.25 s', `${Number((await probe).stdout).toFixed(2)} s`, '', '1']);
    }
  } finally {
    await program.stop();
    adapter.close();
  }
}
