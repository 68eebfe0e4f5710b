import type { FollowerName, JobName } from '../../core/jobs.js';
import { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { Int, queryRows, Text } from '../database/queryRows.js';
import { isFollower, JOB_NAMES, JOBS } from './jobTable.js';

interface JobCount {
  name: string;
  unfinished: number;
  /** Those that fell due more than a minute ago. While workers keep up, there are none. */
  overdue: number;
  /** Those that another system has failed three times in a row, and that are still being tried. */
  failing: number;
}

const GRACE = 3_000;
const LATE = 60_000;
const WOKEN_AT_ONCE = 200;

/**
 * Gives each unfinished row a live workflow, whatever became of the one before. A row that merely waits costs nothing
 * here: if its workflow is lost, it gets a new one when it falls due. Rows are drawn at random, so that those which
 * stay overdue cannot keep the others out.
 */
export async function reviveJob({ db, jobs }: Context, name: JobName | FollowerName): Promise<void> {
  const filter = isFollower(name)
    ? Prisma.sql`WHERE ${overdueBy(GRACE)} ORDER BY random() LIMIT ${WOKEN_AT_ONCE}`
    : Prisma.empty;
  const rows = await queryRows(db, { id: Text })`SELECT id::text FROM (${JOBS[name].unfinished}) job ${filter}`;
  for (const { id } of rows) await (isFollower(name) ? jobs.wake(name, id) : jobs.start(name, id));
}

export function countJobs({ db }: Context): Promise<JobCount[]> {
  const counts = JOB_NAMES.map((name) => {
    const isOverdue = JOBS[name].hasDueAt ? overdueBy(LATE) : Prisma.sql`false`;
    const isFailing = isFollower(name) ? Prisma.sql`"isFailing"` : Prisma.sql`false`;
    return Prisma.sql`
      SELECT ${name}::text AS name, count(*)::int AS unfinished, (count(*) FILTER (WHERE ${isOverdue}))::int AS overdue,
        (count(*) FILTER (WHERE ${isFailing}))::int AS failing
      FROM (${JOBS[name].unfinished}) job`;
  });
  return queryRows(db, {
    name: Text,
    unfinished: Int,
    overdue: Int,
    failing: Int,
  })`${Prisma.join(counts, ' UNION ALL ')}`;
}

/** One step can take hours, under its lease. A signal at each sweep would meanwhile fill its workflow's history. */
function overdueBy(time: number): Prisma.Sql {
  return Prisma.sql`"dueAt" < ${new Date(Date.now() - time)}
    AND id::text NOT IN (SELECT right(name, 36) FROM "Lease" WHERE "expiresAt" > now())`;
}
