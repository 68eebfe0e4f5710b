import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Plan } from '../../core/provisioning/schemas.js';
import { importPostgres } from '../../runtime/importPostgres.js';
import { readFolder } from '../../sources/catalog/localFolder.js';
import { apply, planOf } from '../deploy.js';
import { measure, seconds } from '../measure.js';
import { loadPagila } from './loadPagila.js';
import { productOf, type Warehouse, withWarehouse } from './withWarehouse.js';

const TABLES = Array.from({ length: 500 }, (_, index) => `t${index}`);
const TEXTS = Array.from({ length: 8 }, (_, index) => `c${index}`);

export function benchTablePlans(folder: string): Promise<void> {
  return withWarehouse(folder, async (warehouse) => {
    const { program } = warehouse;
    const pagila = join(process.env.MESHWRIGHT_CORPUS ?? '', 'postgres/pagila');
    if (existsSync(pagila)) await benchPagila(warehouse, pagila, join(folder, 'pagila'));
    else console.error('Pagila is left out. Set MESHWRIGHT_CORPUS to a folder that has postgres/pagila.');

    for (const [form, describe] of Object.entries({ 'one ddl': asDdl, '500 components': asLists })) {
      const plan = (changed: number) => () => planOf(program, describe(changed));
      await timePlan(`a first plan of 500 tables, as ${form}`, '15 s', plan(0));
      await measure(`their deployment, as ${form}`, { target: '- s', runs: 1 }, async () => {
        const first = await plan(0)();
        return seconds(() => apply(program, first));
      });
      await timePlan(`a plan that retypes a column in 10 of them, as ${form}`, '15 s', plan(10));
    }
  });
}

async function benchPagila({ program, url }: Warehouse, source: string, out: string): Promise<void> {
  await loadPagila(url, source);
  await importPostgres(url, { schema: 'public', name: 'pagila', out, offers: true, hasPorts: true });
  const { files } = await readFolder(out);
  const plan = (sources: typeof files) => () =>
    program.api('POST /plans', { wait: 60, body: { environment: 'development', sources } });
  await timePlan('a plan that adopts Pagila, with 22 ports', '3 s', plan(files));
  await apply(program, await plan(files)());

  const change = (text: string) =>
    `${text.replace('postal_code text', 'postal_code text,\n  floor integer DEFAULT 0 NOT NULL').replace('password text', 'password varchar(80)')}
    CREATE UNIQUE INDEX ON customer (lower(email));`;
  const changed = Object.entries(files).map(([path, text]): [string, string] => [
    path,
    path.endsWith('.sql') ? change(text) : text,
  ]);
  await timePlan('a plan that changes three of its tables', '3 s', plan(Object.fromEntries(changed)));
}

function timePlan(name: string, target: string, plan: () => Promise<Plan>): Promise<void> {
  return measure(name, { target, runs: 3 }, () =>
    seconds(async () => {
      const { status, findings } = await plan();
      if (status !== 'ready') throw new Error(`The plan is ${status}: ${JSON.stringify(findings.slice(0, 3))}`);
    }),
  );
}

function asDdl(changed: number): string {
  const statements = TABLES.map(
    (table, index) => `CREATE TABLE ${table} (id bigint PRIMARY KEY, n ${index < changed ? 'bigint' : 'int'},
      ${TEXTS.map((name) => `${name} varchar(80)`).join(', ')}, UNIQUE (c0))`,
  );
  return productOf('ddl', { store: { specific: { ddl: statements.join(';\n') } } });
}

function asLists(changed: number): string {
  const schemaOf = (index: number) => [
    { name: 'id', dataType: 'BIGINT', constraint: 'PRIMARY_KEY' },
    { name: 'n', dataType: index < changed ? 'BIGINT' : 'INT' },
    ...TEXTS.map((name) => ({
      name,
      dataType: 'VARCHAR',
      dataLength: 80,
      ...(name === 'c0' && { constraint: 'UNIQUE' }),
    })),
  ];
  return productOf(
    'lists',
    Object.fromEntries(TABLES.map((table, index) => [table, { dataContract: { schema: schemaOf(index) } }])),
  );
}
