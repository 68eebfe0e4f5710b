import { type Actor, authorize } from '../../core/identity/rights.js';
import { type Facet, FACETS, type MarketPage, type MarketQuery } from '../../core/marketplace/schemas.js';
import { readSearch, singularsOf } from '../../core/marketplace/searchWords.js';
import { slipsFrom } from '../../core/marketplace/words.js';
import { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { Bool, Int, queryRows, Text, TextArray, TextOrNull, Timestamp } from '../database/queryRows.js';
import { listingOf } from '../deployed/listings.js';
import { numberCursor, pageSize } from '../paging.js';
import { withWarnings } from './withWarnings.js';

const ListingRow = {
  unitId: Text,
  key: Text,
  externalId: Text,
  position: Int,
  parentKey: TextOrNull,
  product: Text,
  productName: Text,
  environment: Text,
  name: Text,
  description: Text,
  type: Text,
  tags: TextArray,
  shoppable: Bool,
  consumable: Bool,
  domain: Text,
  owner: Text,
  compliance: Text,
  publishedAt: Timestamp,
};

type Group = Record<Facet, string> & { count: number; isLast: boolean };

const SHORTEST_MENDED = 4;
const COLUMNS =
  Prisma.raw(`"unitId"::text, key, "externalId", position, "parentKey", product, "productName", environment, name,
  description, type, tags, shoppable, consumable, domain, owner, compliance, "publishedAt"`);

/** Finds what has all the words that matter. If nothing has, it finds what has some, and says so. */
export async function searchListings(context: Context, actor: Actor, query: MarketQuery): Promise<MarketPage> {
  authorize(actor, 'catalog.read');
  const { wanted, fillers } = readSearch(query.search ?? '');
  const readings = await Promise.all(wanted.map((word) => readingsOf(context, word)));
  const terms = wanted.map((word, at) => `(${[...(readings[at] ?? []), ...singularsOf(word)].join('|')})`);
  // What has only the singular of a word comes last.
  const ranking = [...readings.flat(), ...fillers].join('|');
  const whole = await findMatches(context, query, { terms: terms.join('&'), ranking });
  const isKnown = Object.values(whole.facets).some((counts) => counts.length > 0);
  if (isKnown || terms.length < 2) return whole;
  const some = await findMatches(context, query, { terms: terms.join('|'), ranking });
  return some.total > 0 ? { ...some, partial: true } : whole;
}

/** `terms` and `ranking` are each a `tsquery`. */
async function findMatches(
  context: Context,
  query: MarketQuery,
  { terms, ranking }: { terms: string; ranking: string },
): Promise<MarketPage> {
  const { db } = context;
  const size = pageSize(context, query);
  const offset = numberCursor(query) ?? 0;
  const matches = terms ? Prisma.sql`words @@ ${terms}::tsquery` : Prisma.sql`true`;
  const chosen = FACETS.flatMap((facet) => (query[facet]?.length ? { facet, values: [query[facet]].flat() } : []));
  const filters = chosen.map(({ facet, values }) => Prisma.sql`${Prisma.raw(facet)} = ANY(${values}::text[])`);
  const isOnce = query.once === true && !query.environment?.length;
  const isLast = isOnce ? isLastMatch(context, matches) : Prisma.sql`true`;
  const rank = terms ? Prisma.sql`ts_rank(words, ${ranking}::tsquery) DESC,` : Prisma.empty;

  const [rows, [{ groups } = { groups: '[]' }]] = await Promise.all([
    queryRows(db, ListingRow)`
      SELECT ${COLUMNS} FROM "Listing" WHERE ${Prisma.join([matches, isLast, ...filters], ' AND ')}
      ORDER BY ${rank} product COLLATE "C", position, environment COLLATE "C" LIMIT ${size} OFFSET ${offset}`,
    queryRows(db, { groups: Text })`
      SELECT coalesce(json_agg(it), '[]')::text AS groups FROM (
        SELECT domain, type, owner, environment, compliance, ${isLast} AS "isLast", count(*)
        FROM "Listing" WHERE ${matches} GROUP BY 1, 2, 3, 4, 5, 6
      ) it`,
  ]);
  const all = JSON.parse(groups) as Group[];
  const within = (except?: Facet) =>
    all
      .filter(({ isLast }) => isLast || except === 'environment')
      .filter((group) => chosen.every(({ facet, values }) => facet === except || values.includes(group[facet])));
  const total = within().reduce((sum, { count }) => sum + count, 0);
  return {
    items: await withWarnings(context, rows.map(listingOf)),
    nextCursor: offset + size < total ? String(offset + size) : undefined,
    total,
    facets: Object.fromEntries(FACETS.map((facet) => [facet, countsOf(within(facet), facet)])),
  };
}

/** Whether no later environment has a match with the same id. The last one is the one that people read. */
function isLastMatch({ settings }: Context, matches: Prisma.Sql): Prisma.Sql {
  return Prisma.sql`(key, environment) IN (
    SELECT DISTINCT ON (key) key, environment FROM "Listing" WHERE ${matches}
    ORDER BY key, array_position(${settings.environments}::text[], environment) DESC NULLS LAST)`;
}

/** A word matches what it begins, as it is or with a typo mended. It has only letters and digits, so needs no quoting. */
async function readingsOf(context: Context, word: string): Promise<string[]> {
  return [word, ...(await mendingsOf(context, word))].map((it) => `${it}:*`);
}

/** For a word that begins no listed one, those that are one slip away. */
async function mendingsOf({ db }: Context, word: string): Promise<string[]> {
  if (word.length < SHORTEST_MENDED) return [];
  const begun = await queryRows(db, { word: Text })`
    SELECT word FROM "ListingWord" WHERE word >= ${word} AND word < ${`${word}\u{10FFFF}`} LIMIT 1`;
  if (begun.length > 0) return [];
  const near = await queryRows(db, { word: Text })`
    SELECT word FROM "ListingWord" WHERE word = ANY(string_to_array(${slipsFrom(word).join(' ')}, ' ')) LIMIT 20`;
  return near.map((it) => it.word);
}

function countsOf(groups: Group[], facet: Facet): { value: string; count: number }[] {
  const counts = new Map<string, number>();
  for (const { [facet]: value, count } of groups) if (value) counts.set(value, (counts.get(value) ?? 0) + count);
  return [...counts]
    .map(([value, count]) => ({ value, count }))
    .sort((a, b) => b.count - a.count || (a.value < b.value ? -1 : 1));
}
