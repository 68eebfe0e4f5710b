/** Reads live rows for a plan: only in a read-only transaction, under a time limit, and only counts leave the database. */
import pg from 'pg';
import type { Problem } from '../../../adapters-sdk/index.js';
import { oneRow, Text, TextOrNull } from '../../queryRows.js';
import { type Db, hasCode } from '../database/connect.js';
import { asProduct, type Workspace } from '../database/workspace.js';
import { type Change, type Count, countsFor } from '../migration/counts.js';
import type { Step } from '../migration/step.js';
import { literal, pathOf } from '../names.js';
import { type Findings, rowsOf } from './findings.js';

interface Options {
  homes: string[];
  seconds: number;
  removeData: boolean;
}

type Outcome = number | 'some' | { unknown: string };

class OutOfTime extends Error {}

/** Notes on each step how many rows stand in its way, and returns what follows from that. */
export async function countRows(space: Workspace, steps: Step[], change: Change, options: Options): Promise<Findings> {
  const questions = steps.flatMap((step) =>
    (step.demands ?? []).flatMap((item) => countsFor(change, item).map((count) => ({ step, count }))),
  );
  const findings: Findings = { problems: [], warnings: [] };
  if (questions.length === 0 || !space.exists) return findings;

  const outcomes = new Map<Count, Outcome>();
  const timeLimit = { seconds: 4 * options.seconds, error: () => new OutOfTime() };
  await asProduct(space, { purpose: 'read', timeLimit }, async ({ db }) => {
    const failed = new Set<string>();
    for (const { count } of questions) {
      if (failed.has(count.subject)) continue;
      const outcome = await ask(db, count, { ...options, schemas: [space.schema, ...options.homes] });
      outcomes.set(count, outcome);
      if (outcome !== 0) failed.add(count.subject);
    }
    for (const { count } of questions) if (!outcomes.has(count)) outcomes.set(count, 0);
  }).catch((error: unknown) => {
    if (!(error instanceof OutOfTime)) throw error;
  });

  const unproven = new Set<Step>();
  for (const { step, count } of questions) {
    const outcome = outcomes.get(count) ?? { unknown: 'the time for counting was up' };
    if (outcome !== 0) unproven.add(step);
    if (typeof outcome === 'object') {
      findings.warnings.push(uncounted(count, outcome.unknown));
      if (count.cuts && options.removeData) allowLoss(step, count.cuts, 'May cut stored values');
      continue;
    }
    const message = count.message(outcome === 'some' ? 'some rows' : rowsOf(outcome));
    if (outcome !== 0 && count.cuts && options.removeData) {
      allowLoss(step, count.cuts, message);
      continue;
    }
    if (outcome !== 'some') step.violations = (step.violations ?? 0) + outcome;
    if (outcome !== 0) findings.problems.push({ message, solution: count.solution });
  }
  // A count of 0 says that all is well.
  for (const step of unproven) if (step.violations === 0) step.violations = undefined;
  return findings;
}

/** What a plan calls the values that a conversion cuts. */
export function cutValuesOf(column: string): string {
  return `values of ${column}`;
}

function allowLoss(step: Step, column: string, note: string): void {
  step.hazards = ['destroys-data', ...step.hazards.filter((hazard) => hazard !== 'destroys-data')];
  step.drops = [...(step.drops ?? []), cutValuesOf(column)];
  step.note = note;
}

function uncounted({ subject }: Count, reason: string): Problem {
  return {
    message: `It is not known whether the live rows fit ${subject}: ${reason}`,
    solution: 'The deployment finds out. If they do not, it fails at that step, and can be resumed or rolled back.',
  };
}

/** No message of PostgreSQL's is passed on, since it can quote a row. */
async function ask(
  db: pg.Client,
  count: Count,
  { schemas, seconds }: Options & { schemas: string[] },
): Promise<Outcome> {
  const { query, rowByRow, cuts } = count;
  const read = async (work: () => Promise<number>): Promise<number | pg.DatabaseError> => {
    await db.query(`BEGIN READ ONLY; SET LOCAL search_path = ${pathOf(schemas)}; SET LOCAL row_security = off;
      SET LOCAL statement_timeout = ${seconds * 1000}; SET LOCAL jit = off`);
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof pg.DatabaseError) || hasCode(error, '57P')) throw error;
      return error;
    } finally {
      await db.query('ROLLBACK');
    }
  };
  if (query === undefined) return { unknown: 'no query can tell beforehand' };

  const result = await read(async () =>
    Number((await oneRow(db, { n: TextOrNull }, `SELECT (${query})::bigint AS n`)).n),
  );
  if (typeof result === 'number') return result;
  const isBadValue = hasCode(result, '22', '23', 'P0');
  // Without a way back, no value can be shown to survive.
  if (cuts && (isBadValue || hasCode(result, '42846'))) return 'some';
  if (isBadValue) {
    if (!rowByRow) return 'some';
    const failures = await read(() => countFailures(db, rowByRow));
    return typeof failures === 'number' && failures > 0 ? failures : 'some';
  }
  if (hasCode(result, '57014')) return { unknown: `counting takes more than ${seconds} seconds` };
  return {
    unknown: hasCode(result, '42P01', '427', '428')
      ? 'it needs what this deployment makes'
      : `counting fails with SQLSTATE ${result.code ?? ''}`,
  };
}

async function countFailures(db: Db, { from, value }: NonNullable<Count['rowByRow']>): Promise<number> {
  const body = `
    DECLARE r record; failures bigint := 0;
    BEGIN
      FOR r IN SELECT * FROM ${from} LOOP
        BEGIN PERFORM ${value}; EXCEPTION WHEN OTHERS THEN failures := failures + 1; END;
      END LOOP;
      PERFORM set_config('meshwright.failures', failures::text, true);
    END`;
  await db.query(`DO ${literal(body)}`);
  return Number((await oneRow(db, { n: Text }, "SELECT current_setting('meshwright.failures')::bigint AS n")).n);
}
