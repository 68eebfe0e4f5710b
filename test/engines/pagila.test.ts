import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { POSTGRES_ADAPTER_ID } from '../../adapters/postgres/index.js';
import { loadPagila } from '../../bench/tables/loadPagila.js';
import { newFolder, sql } from '../support/backends.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { startPlatform } from '../support/platform.js';
import { connect, describeSchema, startPostgresAdapter } from '../support/postgres.js';
import { meshwright } from '../support/program.js';

const { url, token, api } = await startPlatform();
// Pagila's payments are few, and are to be converted as many would be.
const { database, url: adapter } = await startPostgresAdapter({ largeTableBytes: 500_000 });
for (const environment of ['development', 'production']) {
  await api('POST /adapters', { body: { id: POSTGRES_ADAPTER_ID, environment, url: adapter } });
}

async function cli(...words) {
  const result = await meshwright(words, { MESHWRIGHT_URL: url, MESHWRIGHT_TOKEN: token });
  assert.equal(result.code, 0, result.stdout + result.stderr);
  return result;
}

function edit(file, ...pairs) {
  let text = readFileSync(file, 'utf8');
  for (const [before, after] of pairs) {
    assert.notEqual(text.replace(before, after), text, String(before));
    text = text.replace(before, after);
  }
  writeFileSync(file, text);
}

/** Runs a statement again and again. Stopping it gives how often, or its first error. */
async function keepRunning(t, statement) {
  const client = await connect(t, database);
  let isStopped = false;
  const running = (async () => {
    let count = 0;
    for (; !isStopped; count++) await client.query(`${statement}; SELECT pg_sleep(0.02)`);
    return count;
  })();
  running.catch(() => {});
  return () => {
    isStopped = true;
    return running;
  };
}

test(
  'Pagila is imported, adopted, copied, changed and rolled back while clients read and write',
  needsCorpus,
  async (t) => {
    await loadPagila(database, corpusPath('postgres/pagila'));
    const original = await describeSchema(database, 'public');
    const folder = join(newFolder(), 'rentals');
    const words = ['--schema', 'public', '--domain', 'video', '--name', 'rentals', '--env', 'production', '--ports'];
    const { value: imported } = await cli('import', 'postgres', database, '--out', folder, ...words, '--json');
    assert.deepEqual([imported.skipped, imported.withheld], [[], ['staff.password']]);

    for (const environment of ['production', 'development']) await cli('deploy', folder, '--env', environment);
    assert.deepEqual(await describeSchema(database, 'public'), original);
    const copy = await describeSchema(database, 'video_rentals_1_development');
    assert.deepEqual(
      copy.filter((line) => !/^(?:v|column) \w+_port |mw_query_/.test(line)),
      original,
    );

    const totals =
      'SELECT count(*)::int AS payments, sum(amount)::float AS amount, (SELECT md5(string_agg(c::text, $$$$ ORDER BY customer_id)) FROM (SELECT customer_id, first_name, last_update FROM customer) c) FROM payment';
    const [before] = await sql(database, totals);
    const stopWriting = await keepRunning(
      t,
      "INSERT INTO payment (customer_id, staff_id, rental_id, amount, payment_date) VALUES (1, 1, 1, 1, '2022-03-03')",
    );
    const stopReading = await keepRunning(
      t,
      `SELECT 1 / (count(email) = 599)::int FROM video_rentals_1_production.customer_port;
     SELECT 1 / (count(amount) >= 16049)::int FROM video_rentals_1_production.payment_port; SELECT * FROM sales_by_store`,
    );

    edit(
      join(folder, 'tables/schema.sql'),
      [/(CREATE TABLE customer \(.*?) email text,/s, '$1 contact text,\n  tier text NOT NULL,'],
      ['amount numeric(5,2)', 'amount numeric(12,4)'],
      [/$/, '\nCREATE INDEX rental_returned ON rental (return_date);\n'],
    );
    const migrate = JSON.stringify([
      { table: 'customer', column: 'contact', renamedFrom: 'email' },
      { table: 'customer', column: 'tier', backfill: "CASE WHEN active = 1 THEN 'standard' ELSE 'lapsed' END" },
    ]);
    edit(join(folder, 'tables/catalog-info.yaml'), [/( +)ddl:/, `$1migrate: ${migrate}\n$1ddl:`]);
    edit(join(folder, 'payment-port/catalog-info.yaml'), [
      'table: payment',
      'query: SELECT payment_id, customer_id, staff_id, rental_id, amount::numeric(5,2), payment_date FROM payment',
    ]);
    const { stdout } = await cli('plan', folder, '--env', 'production');
    assert.match(stdout, /RENAME COLUMN email TO contact.*CREATE INDEX CONCURRENTLY rental_returned/s);
    await cli('deploy', folder, '--env', 'production');
    assert.deepEqual(
      await sql(database, 'SELECT count(contact)::int AS contacts, count(tier)::int AS tiers FROM customer'),
      [{ contacts: 599, tiers: 599 }],
    );
    await cli('drift', imported.id, '--env', 'production');

    await cli('rollback', imported.id, '--env', 'production');
    await cli('drift', imported.id, '--env', 'production');
    const written = await stopWriting();
    assert.ok(written > 0 && (await stopReading()) > 0);
    const [after] = await sql(database, totals);
    assert.deepEqual(
      [after.payments, after.amount.toFixed(2), after.md5],
      [before.payments + written, (before.amount + written).toFixed(2), before.md5],
    );
    // The new column is kept, with its values.
    assert.deepEqual(
      (await describeSchema(database, 'public')).filter((line) => !line.startsWith('column customer tier')),
      original,
    );
  },
);
