/** What the database's errors mean, in words that anybody may be told. */
import { UnavailableError } from '../../core/errors.js';

/** The states that only an operator can mend. */
export const DATABASE_FAULTS = {
  silent: {
    detail: 'The database does not answer',
    fix: 'An operator must see that PostgreSQL runs and can be reached. Work goes on by itself once it answers.',
  },
  full: {
    detail: "The database's disk is full",
    fix: 'An operator must make room on it, and can then set a retention. Work goes on by itself once there is room.',
  },
  readOnly: {
    detail: 'The database is read-only',
    fix: 'An operator must point DATABASE_URL at the primary server, or turn off default_transaction_read_only.',
  },
};

export type DatabaseFault = keyof typeof DATABASE_FAULTS;

/** By PostgreSQL's codes, and by Prisma's words for a connection that has failed. */
const FAULTS: Partial<Record<string, DatabaseFault>> = {
  '53100': 'full',
  '25006': 'readOnly',
  '57P01': 'silent',
  '57P02': 'silent',
  '57P03': 'silent',
  DatabaseNotReachable: 'silent',
  ConnectionClosed: 'silent',
  SocketTimeout: 'silent',
};

const QUERY_CANCELED = '57014';

interface DriverError extends Error {
  code?: string;
  meta?: { driverAdapterError?: unknown };
  cause?: { originalCode?: string; kind?: string };
}

/** The fault that an error of Prisma or of `pg` shows, if any. */
export function faultIn(error: unknown): DatabaseFault | undefined {
  return FAULTS[driverCodeIn(error) ?? ''];
}

/** Whether PostgreSQL has stopped a statement, as it does at its time limit. */
export function wasStopped(error: unknown): boolean {
  return driverCodeIn(error) === QUERY_CANCELED;
}

function driverCodeIn(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined;
  const { code, meta, cause } = error as DriverError;
  if (meta?.driverAdapterError) return driverCodeIn(meta.driverAdapterError);
  return cause?.originalCode ?? cause?.kind ?? code;
}

export function errorOfFault(fault: DatabaseFault): UnavailableError {
  const { detail, fix } = DATABASE_FAULTS[fault];
  return new UnavailableError(detail, { fix });
}
