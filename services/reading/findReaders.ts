/** The auditor's question: who could read this, at any moment between two times? */
import type { Reader, ReaderFilter, ReaderQuery } from '../../core/access/readingSchemas.js';
import { InputError } from '../../core/errors.js';
import { nameOfIdentity } from '../../core/identity/directory.js';
import { type Actor, authorizeSomewhere } from '../../core/identity/rights.js';
import type { Page } from '../../core/schemas.js';
import type { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { unitsOpenTo } from '../deployed/unitsOpenTo.js';
import { requireEnvironment } from '../environments.js';
import { componentsBeneath, refuseFuture } from '../grants/readAccess.js';
import { grantOf, WITH_PORT } from '../grants/rows.js';
import { numberCursor, pageSize } from '../paging.js';
import { findReadingProducts } from './findReadingProducts.js';

interface Span {
  from: Date;
  to: Date;
}

export async function listReaders(context: Context, actor: Actor, query: ReaderQuery): Promise<Page<Reader>> {
  const start = numberCursor(query) ?? 0;
  const end = start + pageSize(context, query);
  const readers = await findReaders(context, actor, query);
  return { items: readers.slice(start, end), nextCursor: readers.length > end ? String(end) : undefined };
}

/** Oldest first. A group comes with a line for each of its members, for the time in which they were one. */
export async function findReaders(context: Context, actor: Actor, filter: ReaderFilter): Promise<Reader[]> {
  authorizeSomewhere(actor, 'access.read');
  const { target, environment, identity } = filter;
  const name = identity === undefined ? undefined : nameOfIdentity(identity);
  if (environment !== undefined) requireEnvironment(context, environment);
  const span = spanOf(filter);
  const components: Prisma.ComponentStateWhereInput = {
    AND: [
      await componentsBeneath(context, target),
      { unit: { environment } },
      { unit: unitsOpenTo(actor, 'access.read', {}) },
    ],
  };

  const products = (await findReadingProducts(context, components)).filter(
    ({ startedAt, endedAt }) =>
      new Date(startedAt) <= span.to && (endedAt === undefined || new Date(endedAt) > span.from),
  );
  return [...(await findGranted(context, components, { ...span, person: name })), ...products]
    .filter((reader) => name === undefined || nameOfIdentity(reader.identity) === name)
    .sort((a, b) => a.startedAt.localeCompare(b.startedAt));
}

function spanOf({ from, to }: ReaderFilter): Span {
  refuseFuture(from);
  const span = { from: new Date(from), to: new Date(to ?? Date.now()) };
  if (to === undefined || span.from <= span.to) return span;
  throw new InputError(`The range ends at ${to}, before it begins`, { fix: 'Swap the two times.' });
}

/** With `person`, it leaves out the other members of groups. */
export async function findGranted(
  { db }: Context,
  components: Prisma.ComponentStateWhereInput,
  { from, to, person }: Span & { person?: string },
): Promise<Reader[]> {
  const overlapping = { startedAt: { lte: to }, OR: [{ endedAt: null }, { endedAt: { gt: from } }] };
  const rows = await db.grant.findMany({
    where: { acl: { state: components }, ...overlapping },
    include: { ...WITH_PORT, members: { where: { ...overlapping, person }, orderBy: { id: 'asc' } } },
    orderBy: { number: 'asc' },
  });
  return rows.flatMap(({ members, ...row }): Reader[] => {
    const { identity, port, product, environment, unmasked, source, reason, approvedBy, requestId, ...grant } =
      grantOf(row);
    const terms = { port, product, environment, unmasked, source, reason, approvedBy, requestId };
    return [
      { identity, ...terms, startedAt: grant.startedAt ?? '', endedAt: grant.endedAt },
      ...members.map(({ person, startedAt, endedAt }) => ({
        identity: person,
        through: identity,
        ...terms,
        startedAt: startedAt.toISOString(),
        endedAt: endedAt?.toISOString(),
      })),
    ];
  });
}
