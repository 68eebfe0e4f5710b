import { parseRef } from '../../core/catalog/refs.js';
import { deprecationFor, isEndedBy } from '../../core/contracts/deprecation.js';
import type { Deprecation, NewDeprecation } from '../../core/contracts/schemas.js';
import { formatEnd } from '../../core/endDates.js';
import { InputError, NotFoundError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import { keyOf, parseUrn } from '../../core/urn.js';
import type { Deprecation as Row } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { numberCursor, pageSize } from '../paging.js';

export async function deprecate(
  context: Context,
  actor: Actor,
  id: string,
  { endsAt, successor, note }: NewDeprecation,
): Promise<Deprecation> {
  const key = keyOf(id);
  const listings = await context.db.listing.findMany({ where: { key } });
  const [listing] = listings;
  if (!listing)
    throw new NotFoundError(`The marketplace has no "${id}"`, { fix: 'Give the id of a deployed product or port.' });
  const { product, externalId, name } = listing;
  authorize(actor, 'releases.manage', { product });
  if (Date.parse(endsAt) <= Date.now())
    throw new InputError('The end is not in the future', { fix: 'Give its consumers time to move.' });
  if (successor !== undefined) await requireSuccessor(context, successor, { key, endsAt });

  const terms = { externalId, product, endsAt, successor: successor ?? null, note: note ?? null, by: actor.ref };
  return context.atomically(async (context) => {
    const { endsAt: end, successor: next, note: words } = terms;
    const same = await context.db.deprecation.findFirst({ where: { key, endsAt: end, successor: next, note: words } });
    if (same) return deprecationOf(same);
    const row = await context.db.deprecation.upsert({ where: { key }, create: { key, ...terms }, update: terms });
    for (const { environment } of listings) {
      const data = {
        product,
        environment,
        name,
        port: key === product ? undefined : externalId,
        endsAt,
        successor,
        note,
      };
      await appendEvent(context, { type: 'listing.deprecated', actor: actor.ref, subject: key, data });
    }
    return deprecationOf(row);
  });
}

export async function undeprecate(context: Context, actor: Actor, id: string): Promise<void> {
  const key = keyOf(id);
  const row = await context.db.deprecation.findUnique({ where: { key } });
  if (!row) throw new NotFoundError(`"${id}" is not deprecated`);
  authorize(actor, 'releases.manage', { product: row.product });
  await context.atomically(async (context) => {
    if ((await context.db.deprecation.deleteMany({ where: { key } })).count === 0) return;
    const { product, externalId } = row;
    const event = { type: 'listing.reinstated', actor: actor.ref, subject: key };
    const listings = await context.db.listing.findMany({ where: { key } });
    if (listings.length === 0) await appendEvent(context, { ...event, data: { product } });
    const remaining = (await deprecationsOf(context, [key])).get(key);
    const note = remaining && `It still goes, because ${describeEnd(remaining)}.`;
    const port = key === product ? undefined : externalId;
    for (const { environment, name } of listings)
      await appendEvent(context, { ...event, data: { product, environment, name, port, note } });
  });
}

/** The earliest end comes first. */
export async function listDeprecations(context: Context, actor: Actor, query: PageQuery): Promise<Page<Deprecation>> {
  authorize(actor, 'catalog.read');
  const size = pageSize(context, query);
  const skip = numberCursor(query) ?? 0;
  const rows = await context.db.deprecation.findMany({
    orderBy: [{ endsAt: 'asc' }, { key: 'asc' }],
    skip,
    take: size + 1,
  });
  return {
    items: rows.slice(0, size).map(deprecationOf),
    nextCursor: rows.length > size ? String(skip + size) : undefined,
  };
}

/** For each key, the earliest end among its own, its parent's and its product's. */
export async function deprecationsOf({ db }: Context, keys: readonly string[]): Promise<Map<string, Deprecation>> {
  if (keys.length === 0) return new Map();
  const all = (await db.deprecation.findMany()).map(deprecationOf);
  return new Map(
    keys.flatMap((key) => {
      const deprecation = deprecationFor(key, all);
      return deprecation ? [[key, deprecation]] : [];
    }),
  );
}

export function describeEnd({ id, status, endsAt }: Deprecation): string {
  return `"${id}" is deprecated, and ${status === 'ended' ? 'ended' : 'ends'} on ${formatEnd(endsAt)}`;
}

/** A successor exists, and outlasts what it succeeds. */
async function requireSuccessor(
  context: Context,
  successor: string,
  deprecated: { key: string; endsAt: string },
): Promise<void> {
  const key = keyOf(successor);
  const refusal = (why: string) =>
    new InputError(`"${successor}" cannot be its successor: ${why}`, {
      fix: 'Give the id of another product or port that is deployed or in the catalog.',
    });
  if (!(await isKnown(context, key))) throw refusal('there is no such product or port');
  if (isEndedBy(key, deprecated.key)) throw refusal('it would end with it');
  const end = (await deprecationsOf(context, [key])).get(key);
  if (end && Date.parse(end.endsAt) <= Date.parse(deprecated.endsAt)) throw refusal(describeEnd(end));
}

async function isKnown({ db }: Context, key: string): Promise<boolean> {
  if ((await db.listing.count({ where: { key } })) > 0) return true;
  // What is deployed and not listed is private to its product.
  if ((await db.componentState.count({ where: { key, status: 'deployed' } })) > 0) return false;
  const urn = parseUrn(key);
  const isEntity = urn?.type === 'dp' || (urn?.type === 'cmp' && urn.segments.length === 4);
  return isEntity && (await db.entity.count({ where: { ref: parseRef(key), active: true } })) > 0;
}

function deprecationOf({ externalId: id, endsAt, successor, note, by }: Row): Deprecation {
  const status = endsAt.getTime() > Date.now() ? 'deprecated' : 'ended';
  return { id, status, endsAt: endsAt.toISOString(), successor: successor ?? undefined, note: note ?? undefined, by };
}
