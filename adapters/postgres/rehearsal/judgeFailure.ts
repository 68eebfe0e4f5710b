import type pg from 'pg';
import type { Problem } from '../../../adapters-sdk/index.js';
import { hasCode } from '../database/connect.js';

export interface Judgement {
  problem: Problem;
  /** Whether it would fail on the real tables too. */
  isCertain: boolean;
}

interface Circumstances {
  /** Such as `specific.sql, line 3`. */
  place: string;
  field: string;
  /** Why the rehearsal may lack a name that the deployment will have. */
  gap: string | undefined;
}

/** A wrong name or wrong syntax is an error. What empty tables cannot settle is a warning. */
export function judgeFailure(error: pg.DatabaseError, { place, field, gap }: Circumstances): Judgement {
  const open = (message: string, solution: string): Judgement => ({
    problem: { message: `${place} could not be rehearsed: ${message}`, field, solution },
    isCertain: false,
  });
  const isMissing = hasCode(error, '42P01', '42703', '42883', '42704', '3F000');
  if (hasCode(error, '57014', '55P03')) return open('it takes too long', 'Nothing is wrong if it is meant to be slow.');
  if (hasCode(error, '42501') && !error.message.startsWith('must be owner')) {
    return open(error.message, 'A rehearsal has no rights outside its own schema. Use bare names, and readsFrom.');
  }
  if (isMissing && gap !== undefined)
    return open(error.message, `${gap}. If it is missing then too, the deployment fails.`);
  // Such a message can quote a value.
  if (!hasCode(error, '42', '3F', '0A', '25', '2B') && (error.position === undefined || error.where !== undefined)) {
    const about = [error.constraint, error.column, error.table].find(Boolean);
    return open(
      `on empty tables it fails with SQLSTATE ${error.code ?? ''}${about ? `, at "${about}"` : ''}`,
      'It may work on the real rows.',
    );
  }
  if (error.where !== undefined && error.code !== '42601')
    return open(error.message, 'On the real rows, that code may not be reached.');
  return {
    problem: {
      message: `${place}: ${error.message}`,
      field,
      solution:
        error.hint?.includes('CASCADE') === false
          ? error.hint
          : field === 'specific'
            ? "Correct the port's contract or its query."
            : 'Correct the SQL.',
    },
    isCertain: true,
  };
}
