/** What tags stand for, and how that lets the marketplace find a column by its concept's other names. */
import { namesOfTag, tagsWithin } from '../../core/graph/tags.js';
import { type Listed, listingsOf } from '../../core/marketplace/listingsOf.js';
import { indexedWordsIn, vectorOf } from '../../core/marketplace/words.js';
import { Prisma } from '../../prisma/client/client.js';
import { surroundingsOf } from '../catalog/store/rows.js';
import type { Context } from '../context.js';
import { queryRows, Text, TextArray } from '../database/queryRows.js';
import { loadDescriptors } from '../deployed/descriptors.js';
import { lockUnit } from '../deployed/units.js';

/** The weight of a column's description: a listing that has the word itself comes first. */
const WEIGHT = 'D';
const MOST_WORDS = 15_000;

/** Each `name`, with the `iri` of each concept that goes by it. */
function named(names: string[]): Prisma.Sql {
  return Prisma.sql`
    SELECT name, concept.iri FROM unnest(${names}::text[]) name
    JOIN "ServedConcept" concept ON concept.iri = name OR (concept.names @> ARRAY[name] AND concept."isConcept")`;
}

/** Looks tags up at one go. What it gives says which values `select` has for each. */
async function lookUp(
  { db }: Context,
  tags: string[],
  select: (names: string[]) => Prisma.Sql,
): Promise<(tag: string) => string[]> {
  const names = [...new Set([...new Set(tags)].flatMap(namesOfTag))];
  const rows = names.length === 0 ? [] : await queryRows(db, { name: Text, values: TextArray })`${select(names)}`;
  const found = new Map(rows.map(({ name, values }) => [name, values]));
  return (tag) => namesOfTag(tag).flatMap((name) => found.get(name) ?? []);
}

/** The IRIs of the concepts that each tag names. */
export function resolveTags(context: Context, tags: string[]): Promise<(tag: string) => string[]> {
  return lookUp(
    context,
    tags,
    (names) => Prisma.sql`SELECT name, array_agg(DISTINCT iri) AS values FROM (${named(names)}) it GROUP BY name`,
  );
}

/** Adds to each listing the labels and synonyms of its concepts, and of all that are broader. */
export async function withConceptWords(context: Context, listings: Listed[]): Promise<Listed[]> {
  const tags = listings.map(({ part }) => [...new Set(tagsWithin(part.fields))]);
  const labelsOf = await lookUp(
    context,
    tags.flat(),
    (names) => Prisma.sql`
      WITH RECURSIVE reached AS (
        ${named(names)} UNION SELECT name, unnest(broader) FROM reached JOIN "ServedConcept" USING (iri)
      )
      SELECT name, array_agg(DISTINCT text) AS values
      FROM reached JOIN "ServedConcept" USING (iri), unnest(synonyms || label) text GROUP BY name`,
  );
  return listings.map((listing, index) => {
    const words = new Map(listing.words);
    for (const word of indexedWordsIn(tags[index]?.flatMap(labelsOf).join(' ') ?? '')) {
      if (!words.has(word) && words.size < MOST_WORDS) words.set(word, WEIGHT);
    }
    return { ...listing, words };
  });
}

/**
 * Renews the words of all tagged listings, after concepts have changed. Each unit's lock is taken, listed or not, so a
 * deployment that ends meanwhile either comes before this or sees the new concepts itself.
 */
export async function relistByConcepts(context: Context): Promise<void> {
  const landscape = await surroundingsOf(context, []);
  for (const { id } of await context.db.deploymentUnit.findMany({ select: { id: true } })) {
    await context.atomically(async (context) => {
      const { listedHash } = await lockUnit(context, id);
      if (listedHash === null) return;
      const [stored] = (await loadDescriptors(context, [listedHash])).values();
      const listings = stored ? listingsOf(stored.descriptor, landscape) : [];
      const tagged = listings.filter(({ part }) => tagsWithin(part.fields).length > 0);
      if (tagged.length > 0) await writeWords(context, id, await withConceptWords(context, tagged));
    });
  }
}

async function writeWords({ db }: Context, unitId: string, listings: Listed[]): Promise<void> {
  const keys = listings.map(({ part }) => part.key);
  const vectors = listings.map(({ words }) => vectorOf(words));
  const changed = await db.$executeRaw`
    UPDATE "Listing" listing SET words = new.words::tsvector FROM unnest(${keys}::text[], ${vectors}::text[]) new (key, words)
    WHERE listing."unitId" = ${unitId}::uuid AND listing.key = new.key AND listing.words <> new.words::tsvector`;
  if (changed === 0) return;
  const words = [...new Set(listings.flatMap((it) => [...it.words.keys()]))].sort();
  await db.$executeRaw`INSERT INTO "ListingWord" SELECT unnest(${words}::text[]) ON CONFLICT DO NOTHING`;
}
