import type pg from 'pg';
import type { Component, Drift } from '../../../adapters-sdk/index.js';
import { queryRows, Text } from '../../queryRows.js';
import { compareSets } from '../compareSets.js';
import { keyOf } from '../names.js';

/** Whether the guardian still has a duty for each contract that it was deployed to guard, and for no other. */
export async function driftOfDuties(
  pool: pg.Pool,
  guardian: string,
  guards: { contract?: Component }[],
): Promise<Drift> {
  const { rowCount } = await pool.query("SELECT WHERE to_regclass('meshwright.duties') IS NOT NULL");
  const sql = 'SELECT contract FROM meshwright.duties WHERE guardian = $1';
  const duties = rowCount ? await queryRows(pool, { contract: Text }, sql, [guardian]) : [];
  const { missing, unexpected } = compareSets(
    guards.flatMap(({ contract }) => (contract ? keyOf(contract) : [])),
    duties.map(({ contract }) => contract),
  );
  return {
    differences: [
      ...missing.map((contract) => ({ path: ['duties', contract], expected: 'guarded' })),
      ...unexpected.map((contract) => ({ path: ['duties', contract], found: 'guarded' })),
    ],
  };
}
