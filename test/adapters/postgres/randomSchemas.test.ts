import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { sql } from '../../support/backends.js';
import { describeSchema, startPostgresAdapter, storage } from '../../support/postgres.js';
import { ddlOf, migrateOf, rowsOf, schemas } from '../../support/randomSchemas.js';

const numRuns = Number(process.env.SCHEMA_RUNS ?? 12);
const ways = {
  'in place': await startPostgresAdapter(),
  'as on large tables': await startPostgresAdapter({ largeTableBytes: 0 }),
};

for (const [index, [way, { database, product }]] of Object.entries(ways).entries()) {
  test(`migrating between random schemas ${way} equals making the second afresh, and a second plan is empty`, async () => {
    const property = fc.asyncProperty(schemas, schemas, async (before, after) => {
      const { deploy, plan, calls, schema, sql: query } = product();
      await deploy({ store: storage(ddlOf(before)) });
      await query(rowsOf(before));
      const sketch = { store: storage(ddlOf(after), migrateOf(after)) };
      await deploy(sketch, { removeData: true });

      await sql(database, `CREATE SCHEMA ${schema}_afresh; SET search_path = ${schema}_afresh; ${ddlOf(after)}`);
      assert.deepEqual(await describeSchema(database, schema), await describeSchema(database, `${schema}_afresh`));
      assert.deepEqual(
        await query('SELECT id::text, c::text FROM first ORDER BY 1'),
        ['1', '2', '3'].map((id) => ({ id, c: id })),
      );
      assert.equal((await plan(sketch, { removeData: true })).sql, '');
      assert.equal((await calls(sketch, 'store').drift()).verdict, 'IN_SYNC');
    });
    await fc.assert(property, { seed: Number(process.env.SCHEMA_SEED ?? 20) + index, numRuns, endOnFailure: true });
  });
}
