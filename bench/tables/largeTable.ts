/** How long readers and writers of a large table wait while it changes, beside the same changes as plain SQL. */
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { apply, deploy } from '../deploy.js';
import { rows, seconds } from '../measure.js';
import { productOf, withWarehouse } from './withWarehouse.js';

const ROWS = Number(process.env.BENCH_ROWS ?? 5_000_000);
const OURS = 'bench_large_1_development';

const tableOf = (columns: string) =>
  `CREATE TABLE payment (id bigint PRIMARY KEY, ${columns}, paid_at timestamptz NOT NULL DEFAULT now())`;
const FIRST = tableOf('mail text, amount integer NOT NULL');
const FILLED = tableOf("email text, amount bigint NOT NULL, tier text NOT NULL DEFAULT 'new'");
const TIER = "CASE WHEN amount > 500 THEN 'gold' ELSE 'tin' END";
const MIGRATE = [
  { table: 'payment', column: 'email', renamedFrom: 'mail' },
  { table: 'payment', column: 'tier', backfill: TIER },
];

/** Each has the storage as it is to be, or none for the rollback to the first, and the plain SQL. */
const CHANGES: [string, object | undefined, string][] = [
  [
    'a rename',
    { ddl: tableOf('email text, amount integer NOT NULL'), migrate: MIGRATE.slice(0, 1) },
    'ALTER TABLE payment RENAME mail TO email',
  ],
  [
    'a retype',
    { ddl: tableOf('email text, amount bigint NOT NULL'), migrate: MIGRATE.slice(0, 1) },
    'ALTER TABLE payment ALTER amount TYPE bigint',
  ],
  [
    'a backfill',
    { ddl: FILLED, migrate: MIGRATE },
    `ALTER TABLE payment ADD tier text; UPDATE payment SET tier = ${TIER}; ALTER TABLE payment ALTER tier SET DEFAULT 'new', ALTER tier SET NOT NULL`,
  ],
  [
    'a new index',
    { ddl: `${FILLED}; CREATE INDEX by_email ON payment (email)`, migrate: MIGRATE },
    'CREATE INDEX by_email ON payment (email)',
  ],
  [
    'the rollback of all four',
    undefined,
    'DROP INDEX by_email; ALTER TABLE payment RENAME email TO mail; ALTER TABLE payment ALTER tier DROP NOT NULL, ALTER amount TYPE integer',
  ],
];

export function benchLargeTable(folder: string): Promise<void> {
  return withWarehouse(folder, async ({ program, url, db }) => {
    const version = (specific: object) =>
      productOf('large', {
        store: { specific },
        payments: {
          kind: 'outputport',
          dependsOn: ['urn:dmb:cmp:bench:large:1:store'],
          specific: { query: 'SELECT id, amount::bigint AS amount FROM payment' },
        },
      });
    const unit = { product: 'urn:dmb:dp:bench:large:1', environment: 'development' };
    await deploy(program, version({ ddl: FIRST }));
    const to = (await program.api('GET /units/:environment/:product', unit)).deployment?.id;
    const rollBack = async () =>
      apply(program, await program.api('POST /plans', { wait: 60, body: { ...unit, operation: 'rollback', to } }));

    await db.query(`CREATE SCHEMA plain; SET search_path = plain; ${FIRST}`);
    for (const schema of [OURS, 'plain']) {
      await db.query(
        `INSERT INTO ${schema}.payment SELECT n, n || '@example.com', n % 1000 FROM generate_series(1, ${ROWS}) n`,
      );
      await db.query(`VACUUM ANALYZE ${schema}.payment`);
    }

    let written = 0;
    for (const [name, specific, statements] of CHANGES) {
      const ours = await underLoad(url, { table: `${OURS}.payment`, view: `${OURS}.payments` }, () =>
        specific ? deploy(program, version(specific)) : rollBack(),
      );
      const plain = await underLoad(url, { table: 'plain.payment', view: 'plain.payment' }, () => db.query(statements));
      written += ours.written;
      for (const [measure, target] of [
        ['reader', '1 s'],
        ['writer', '- s'],
        ['duration', '- s'],
      ] as const) {
        const label = measure === 'duration' ? `${name}: its duration` : `${name}: the longest wait of a ${measure}`;
        rows.push([label, target, `${ours[measure].toFixed(2)} s`, '', '1', `${plain[measure].toFixed(2)} s`, '']);
      }
    }
    const { rows: found } = await db.query<{ count: string }>(
      `SELECT count(*) FROM ${OURS}.payment WHERE amount = id % 1000 AND mail = id || '@example.com' OR id < 0`,
    );
    if (Number(found[0]?.count) !== ROWS + written)
      throw new Error(`${ROWS + written - Number(found[0]?.count)} rows are lost or changed`);
  });
}

let nextId = 0;

async function underLoad(
  url: string,
  { table, view }: Record<'table' | 'view', string>,
  change: () => Promise<unknown>,
) {
  const stopping = new AbortController();
  async function keepRunning(statementOf: () => string): Promise<number[]> {
    const client = new pg.Client(url);
    await client.connect();
    const waits: number[] = [];
    try {
      while (await sleep(10, true, stopping).catch(() => false))
        waits.push(await seconds(() => client.query(statementOf())));
    } finally {
      await client.end();
    }
    return waits;
  }

  const anyId = () => Math.ceil(Math.random() * ROWS);
  const [reads, writes, duration] = await Promise.all([
    keepRunning(() => `SELECT * FROM ${view} WHERE id = ${anyId()}`),
    keepRunning(
      () =>
        `INSERT INTO ${table} (id, amount) VALUES (${--nextId}, 1); UPDATE ${table} SET paid_at = now() WHERE id = ${anyId()}`,
    ),
    sleep(200)
      .then(() => seconds(change))
      .finally(() => stopping.abort()),
  ]);
  return { reader: Math.max(...reads), writer: Math.max(...writes), written: writes.length, duration };
}
