import type { PortRef, Reader, Usage } from '../../core/access/readingSchemas.js';
import { addTo } from '../../core/addTo.js';
import { nameOfIdentity } from '../../core/identity/directory.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { requireDuration } from '../../core/quantities.js';
import type { Context } from '../context.js';
import { refOf } from '../deployed/units.js';
import { findPort } from '../grants/findPort.js';
import { grantOf, WITH_PORT } from '../grants/rows.js';
import { findGranted } from './findReaders.js';

/**
 * Who has used a port lately. We see the queries that we run, but not what is run over a login. So somebody who has held
 * a login to its engine while they could read the port counts as a user, and a grant is unused only if its people have
 * done neither.
 */
export async function getUsage(
  context: Context,
  actor: Actor,
  { within = '30d', ...ref }: PortRef & { within?: string },
): Promise<Usage> {
  const { db } = context;
  const port = await findPort(context, ref);
  authorize(actor, 'access.read', refOf(port.unit));
  const { environment } = port.unit;
  const since = new Date(Date.now() - requireDuration(within));

  const rows = await db.grant.findMany({
    where: { aclId: port.id, status: 'active' },
    include: { ...WITH_PORT, members: { where: { endedAt: null } } },
    orderBy: { number: 'asc' },
  });
  const grants = rows.map(({ members, ...grant }) => ({
    grant,
    people: [nameOfIdentity(grant.identity), ...members.map(({ person }) => person)],
  }));
  const queries = await db.event.groupBy({
    by: 'actor',
    where: {
      subject: port.key,
      type: 'data.queried',
      at: { gte: since },
      data: { path: ['environment'], equals: environment },
    },
    _count: true,
    _max: { at: true },
  });
  const logins = await db.login.findMany({
    where: {
      environment,
      adapterId: port.adapterId,
      user: { not: null },
      OR: [{ endedAt: null }, { endedAt: { gte: since } }],
    },
    select: { person: true, createdAt: true, endedAt: true },
  });

  const readers = await findGranted(context, { id: port.id }, { from: since, to: new Date() });
  const withLogin = whoCouldReadByLogin(logins, readers);
  const queriesOf = new Map(queries.map((it) => [it.actor, it]));
  const users = new Set([...queriesOf.keys(), ...withLogin]);
  const isWatched = port.additions.includes('connect') && context.settings.access.logins.enabled;
  const unused = grants.filter(
    ({ grant, people }) =>
      isWatched && grant.startedAt !== null && grant.startedAt <= since && !people.some((it) => users.has(it)),
  );
  return {
    since: since.toISOString(),
    people: [...users].sort().map((identity) => ({
      identity,
      queries: queriesOf.get(identity)?._count ?? 0,
      lastQueryAt: queriesOf.get(identity)?._max.at?.toISOString(),
      hasLogin: withLogin.has(identity),
    })),
    unused: unused.map(({ grant }) => grantOf(grant)),
  };
}

/** Those who held a login and could read at the same moment, even if either has ended since. */
function whoCouldReadByLogin(
  logins: { person: string; createdAt: Date; endedAt: Date | null }[],
  readers: Reader[],
): Set<string> {
  const readersByName = new Map<string, Reader[]>();
  for (const reader of readers) {
    const name = nameOfIdentity(reader.identity);
    addTo(readersByName, name, reader);
  }
  const people = new Set<string>();
  for (const login of logins) {
    const overlaps = ({ startedAt, endedAt }: Reader) =>
      (login.endedAt === null || new Date(startedAt) < login.endedAt) &&
      (endedAt === undefined || new Date(endedAt) > login.createdAt);
    if (readersByName.get(login.person)?.some(overlaps)) people.add(login.person);
  }
  return people;
}
