import assert from 'node:assert/strict';
import { sql } from '../../support/backends.js';
import { describeSchema } from '../../support/postgres.js';
import { assertInSync, checkDrift, deploy, plan, redeployDrift } from './operations.js';
import { assertRowsKept, columnsOf, readRows } from './rows.js';

export async function assertUnchanged(today, { unit, request }) {
  const { steps } = await plan(today, request);
  assert.deepEqual(new Set(steps.map(({ action }) => action)), new Set(['unchanged']));
  await assertInSync(today, unit);
}

async function deployByForce(today, { request }) {
  await deploy(today, { ...request, force: true });
}

async function addColumn(today, deployed) {
  await deploy(today, deployed.requestWithColumn('added'));
  assert.ok(await hasColumn(today, deployed, 'added'));
}

async function removeDrift(today, deployed) {
  await sql(today.warehouse, `ALTER TABLE ${deployed.table} ADD by_hand text DEFAULT 'unwanted'`);
  const check = await checkDrift(today, deployed.unit);
  assert.equal(check.status, 'drifted');
  await redeployDrift(today, check);
  assert.ok(!(await hasColumn(today, deployed, 'by_hand')), 'The column that was added by hand is still there');
}

async function hasColumn(today, deployed, name) {
  const columns = await columnsOf(today.warehouse, deployed.table);
  return columns.includes(name);
}

const FORCE = { title: 'deploys by force', act: deployByForce };
const ADD = { title: 'takes an added column', act: addColumn };
const MEND = { title: 'loses only its drift to a redeploy that removes data', act: removeDrift };

/**
 * The first deployment by today's code replaces what the release has recorded. So each product is deployed to three
 * environments, and each of them begins with another step.
 */
export const STEPS_BY_ENVIRONMENT = { development: [FORCE, ADD, MEND], qa: [ADD], production: [MEND] };

/** `deployed` is one product in one environment, with the `rows` and any adopted `structure` that the release left. */
export async function testTables(t, today, deployed) {
  const { unit, schemas, rows, home, structure } = deployed;
  await t.test(`in ${unit.environment} it plans as unchanged, and is in sync`, () => assertUnchanged(today, deployed));

  for (const { title, act } of STEPS_BY_ENVIRONMENT[unit.environment]) {
    await t.test(`in ${unit.environment} it ${title}, keeps its rows, and is in sync`, async () => {
      await act(today, deployed);
      const now = await readRows(today.warehouse, schemas);
      assertRowsKept(rows, now);
      await assertInSync(today, unit);
      if (!home) return;
      const lines = await describeSchema(today.warehouse, home);
      const withoutAdded = lines.filter((line) => !line.startsWith('column contacts added '));
      assert.deepEqual(withoutAdded, structure);
    });
  }
}
