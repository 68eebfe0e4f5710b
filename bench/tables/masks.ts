/** A masked port of a million rows, beside a plain port on the same table. */
import { readFile } from 'node:fs/promises';
import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import { to as copyTo } from 'pg-copy-streams';
import { MASKS } from '../../core/reading/masks.js';
import { apply, planOf } from '../deploy.js';
import { compare, seconds } from '../measure.js';
import { productOf, withWarehouse } from './withWarehouse.js';

const ROWS = 1_000_000;
const RUNS = 7;
const SCHEMA = 'bench_masks_1_development';
const PORTS = ['plain', ...MASKS];
const DDL = 'CREATE TABLE customer (id bigint, email text, country text, spent numeric(10,2), since date)';

const READINGS: Record<string, (db: pg.Client, view: string) => Promise<unknown>> = {
  'every row sent to the client': (db, view) =>
    pipeline(
      db.query(copyTo(`COPY (TABLE ${view}) TO STDOUT`)),
      new Writable({ write: (_chunk, _encoding, done) => done() }),
    ),
  'a count of the masked column': (db, view) => db.query(`SELECT count(email) FROM ${view}`),
};

export function benchMasks(folder: string): Promise<void> {
  return withWarehouse(folder, async ({ program, db }) => {
    const ports = Object.fromEntries(PORTS.map((name) => [name, portOf(name)]));
    await apply(program, await planOf(program, productOf('masks', { store: { specific: { ddl: DDL } }, ...ports })));
    await db.query(`
      INSERT INTO ${SCHEMA}.customer
      SELECT n, 'customer.' || n || '@example.com', 'IT', n / 100.0, date '2020-01-01' + n % 2000 FROM generate_series(1, ${ROWS}) n`);
    await db.query(`VACUUM ANALYZE ${SCHEMA}.customer`);
    // One process does all the work, so that its CPU time tells the cost.
    await db.query(`
      CREATE ROLE reader; GRANT USAGE ON SCHEMA ${SCHEMA} TO reader; SET search_path = ${SCHEMA};
      GRANT SELECT ON ${PORTS.join(', ')} TO reader; SET ROLE reader; SET max_parallel_workers_per_gather = 0`);
    const { rows } = await db.query<{ pid: number }>('SELECT pg_backend_pid() AS pid');
    const pid = rows[0]?.pid ?? 0;

    for (const [reading, read] of Object.entries(READINGS)) {
      const times = new Map(PORTS.map((name): [string, number[]] => [name, []]));
      for (let run = 0; run < RUNS; run++) {
        for (const [name, results] of times) results.push(await cpuMilliseconds(pid, () => read(db, name)));
      }
      for (const mask of MASKS) {
        const target = mask === 'hash' ? '-' : '1.5 times';
        const comparison = { unit: 'ms', ours: times.get(mask) ?? [], theirs: times.get('plain') ?? [] };
        compare(`a million rows with ${mask}: ${reading}`, target, comparison);
      }
    }
  });
}

function portOf(name: string): object {
  const schema = [
    { name: 'id', dataType: 'BIGINT' },
    { name: 'email', dataType: 'TEXT', mask: MASKS.find((mask) => mask === name) },
    { name: 'country', dataType: 'TEXT' },
    { name: 'spent', dataType: 'DECIMAL' },
    { name: 'since', dataType: 'DATE' },
  ];
  return { kind: 'outputport', dependsOn: ['urn:dmb:cmp:bench:masks:1:store'], dataContract: { schema } };
}

/** The CPU time of the server's process, as Linux counts it. Elsewhere it is the time that has passed. */
async function cpuMilliseconds(pid: number, work: () => Promise<unknown>): Promise<number> {
  if (process.platform !== 'linux') return (await seconds(work)) * 1000;
  const nanoseconds = async () => Number.parseInt(await readFile(`/proc/${pid}/schedstat`, 'utf8'), 10);
  const before = await nanoseconds();
  await work();
  return ((await nanoseconds()) - before) / 1e6;
}
