import pLimit from 'p-limit';
import { defineHandler, type Lineage, serveAdapter } from '../adapters-sdk/index.js';
import { deploy, planOf } from './deploy.js';
import { measure, seconds } from './measure.js';
/** The impact of a column on a mesh of 100,000, as a member of the team that owns it asks for it. */
import { callingWith } from './member.js';
import { ADAPTER_ID } from './products.js';
import { type Program, startProgram, unlimitedConfig } from './program.js';

const PRODUCTS = 500;
const COLUMNS = 100;
const MEMBER = 'service:member';
const environment = 'development';

export async function benchLineage(folder: string): Promise<void> {
  const options = unlimitedConfig(folder);
  let program = await startProgram(folder, options);
  const report = ({ component }: { component: Record<string, unknown> }) => ({
    summary: 'It only reports lineage',
    lineage: lineageOf(Number(component.number), Number(component.columns)),
  });
  const adapter = await serveAdapter([defineHandler({ kind: '*', preview: report, provision: report })], { port: 0 });
  try {
    await program.api('POST /adapters', { body: { id: ADAPTER_ID, environment, url: adapter.url } });
    await pLimit(8).map(Array.from({ length: PRODUCTS }).keys(), (number) => deploy(program, descriptorOf(number)));
    const { token } = await program.api('POST /tokens', { body: { name: 'bench', service: 'member' } });
    await program.api('POST /role-assignments', {
      body: { subject: MEMBER, role: 'developer', product: productOf(0) },
    });
    const asMember = () => callingWith(program, token ?? '');

    await measureImpact(asMember());
    await measure('the first after a start', { target: '- ms', runs: 3 }, async () => {
      await program.stop();
      program = await startProgram(folder, options);
      return impactOf(asMember(), { id: productOf(0), table: 'raw' }, PRODUCTS * COLUMNS * 2);
    });
  } finally {
    await program.stop();
    await adapter.close();
  }
}

async function measureImpact(member: Program): Promise<void> {
  const whole = () => impactOf(member, { id: productOf(0), table: 'raw' }, PRODUCTS * COLUMNS * 2);
  await whole();
  await measure('impact that reaches 100,000 columns', { target: '200 ms', runs: 41 }, whole);
  await measure('impact of one column of a port', { target: '200 ms', runs: 41 }, () =>
    impactOf(member, { id: portOf(0) }, PRODUCTS),
  );
  await measure('a plan that drops a column', { target: '- s', runs: 9 }, () =>
    seconds(async () => {
      const { consequences } = await planOf(member, descriptorOf(0, COLUMNS - 1));
      if (!consequences.columns?.changes[0]?.total) throw new Error('The plan names no column');
    }),
  );
}

async function impactOf({ api }: Program, start: { id: string; table?: string }, least: number): Promise<number> {
  const time = await seconds(async () => {
    const { total } = await api('GET /lineage/:environment/:id/columns', { ...start, environment, column: 'c0' });
    if (total < least) throw new Error(`It reaches only ${total} columns`);
  });
  return time * 1000;
}

function productOf(number: number): string {
  return `urn:dmb:dp:bench:p${number}:1`;
}

function portOf(number: number): string {
  return `urn:dmb:cmp:bench:p${number}:1:port`;
}

function descriptorOf(number: number, columns = COLUMNS): string {
  const schema = Array.from({ length: columns }, (_, index) => ({ name: `c${index}`, dataType: 'TEXT' }));
  const port = { id: portOf(number), name: 'port', kind: 'outputport', infrastructureTemplateId: ADAPTER_ID };
  const readsFrom = number === 0 ? [] : [portOf(sourceOf(number))];
  return JSON.stringify({
    id: productOf(number),
    name: `Product ${number}`,
    kind: 'dataproduct',
    version: '1.0.0',
    environment,
    dataProductOwner: `group:team${number % 50}`,
    components: [{ ...port, dependsOn: [], readsFrom, number, columns, dataContract: { schema } }],
  });
}

/** The products form a binary tree. */
function sourceOf(number: number): number {
  return Math.floor((number - 1) / 2);
}

/** A port copies a table, each column of which is made from two of the port upstream. At the top, all come from one. */
function lineageOf(number: number, count: number): Lineage {
  const indexes = [...Array.from({ length: count }).keys()];
  const sourcesOf = (index: number) =>
    number === 0
      ? [{ table: 'raw', column: 'c0' }]
      : [index, (index + 1) % COLUMNS].map((it) => ({ port: portOf(sourceOf(number)), column: `c${it}` }));
  const copyOf = (index: number) => [{ table: 'work', column: `c${index}`, copied: true }];
  const columnsFrom = (from: typeof sourcesOf | typeof copyOf) =>
    indexes.map((index) => ({ name: `c${index}`, type: 'text', from: from(index) }));
  return {
    relations: [
      ...(number === 0 ? [{ table: 'raw', defined: true, columns: [{ name: 'c0' }] }] : []),
      { table: 'work', defined: true, columns: columnsFrom(sourcesOf) },
      { port: portOf(number), defined: true, columns: columnsFrom(copyOf) },
    ],
  };
}
