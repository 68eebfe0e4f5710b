/** Search and browsing read an index in the database, so they never wake the SPARQL engine. */
import { NotFoundError } from '../../core/errors.js';
import type { Concept, ConceptDetail, ConceptPage, ConceptQuery } from '../../core/graph/schemas.js';
import { nameOf } from '../../core/graph/tags.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { wordsIn } from '../../core/marketplace/words.js';
import { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { Int, queryRows, Text } from '../database/queryRows.js';
import { numberCursor, pageSize } from '../paging.js';
import { requireSource } from './sources.js';

interface Search {
  term?: string;
  conditions: Prisma.Sql[];
  offset: number;
  limit: number;
}

const LONGEST_TERM = 256;
const MOST_NEIGHBOURS = 200;
const IS_CONCEPT = Prisma.sql`"isConcept"`;
const IS_TOP = Prisma.sql`NOT EXISTS (
  SELECT FROM "ServedConcept" parent WHERE parent.iri = ANY(concept.broader) AND parent."isConcept")`;

export async function searchConcepts(context: Context, actor: Actor, query: ConceptQuery): Promise<ConceptPage> {
  authorize(actor, 'catalog.read');
  const { search, source, broader, top } = query;
  const limit = pageSize(context, query);
  const offset = numberCursor(query) ?? 0;
  const conditions = [IS_CONCEPT];
  if (source !== undefined) conditions.push(Prisma.sql`source = ${requireSource(context, source).id}`);
  if (broader !== undefined) conditions.push(isBelow(broader));
  if (top) conditions.push(IS_TOP);
  const { items, total } = await findConcepts(context, {
    term: search?.trim() || undefined,
    conditions,
    offset,
    limit,
  });
  return { items, total, nextCursor: offset + limit < total ? String(offset + limit) : undefined };
}

/** All that has a matching label, concept or not. */
export function searchLabels(
  context: Context,
  actor: Actor,
  search: { term: string; offset: number; limit: number },
): Promise<ConceptPage> {
  authorize(actor, 'catalog.read');
  return findConcepts(context, { ...search, conditions: [] });
}

export async function getConcept(context: Context, actor: Actor, { iri }: { iri: string }): Promise<ConceptDetail> {
  authorize(actor, 'catalog.read');
  async function find(condition: Prisma.Sql): Promise<Concept[]> {
    return (await findConcepts(context, { conditions: [IS_CONCEPT, condition], offset: 0, limit: MOST_NEIGHBOURS }))
      .items;
  }
  const linked = (column: 'broader' | 'related') =>
    find(Prisma.sql`iri IN (SELECT unnest(${Prisma.raw(column)}) FROM "ServedConcept" WHERE iri = ${iri})`);

  const [concept] = await find(Prisma.sql`iri = ${iri}`);
  if (!concept) throw new NotFoundError(`No source has the concept <${iri}>`, { fix: 'Search for it by name.' });
  const [broader, narrower, related] = await Promise.all([linked('broader'), find(isBelow(iri)), linked('related')]);
  return { ...concept, broader, narrower, related };
}

/** Another source than the one that labels a concept may say where it belongs. */
function isBelow(iri: string): Prisma.Sql {
  return Prisma.sql`iri IN (SELECT iri FROM "ServedConcept" WHERE broader @> ARRAY[${iri}::text])`;
}

/** One that goes by the very term comes first, and then the shortest labels. */
async function findConcepts({ db }: Context, { term, conditions, offset, limit }: Search): Promise<ConceptPage> {
  const cut = term?.slice(0, LONGEST_TERM);
  const words = wordsIn(cut ?? '').map((word) => `${word}:*`);
  if (cut !== undefined && words.length === 0) return { items: [], total: 0 };
  const matches = cut === undefined ? Prisma.sql`true` : Prisma.sql`words @@ ${words.join('&')}::tsquery`;
  const rank = cut === undefined ? Prisma.empty : Prisma.sql`NOT ${nameOf(cut)} = ANY(names), length(label),`;
  const order = Prisma.sql`${rank} lower(label), iri`;

  const [page] = await queryRows(db, { total: Int, items: Text })`
    WITH found AS (
      SELECT DISTINCT ON (iri) iri, label, definition, synonyms, source, names FROM "ServedConcept" concept
      WHERE ${Prisma.join([matches, ...conditions], ' AND ')} ORDER BY iri, definition IS NULL, source
    )
    SELECT (SELECT count(*)::int FROM found) AS total, coalesce(json_strip_nulls(json_agg(json_build_object(
      'iri', iri, 'label', label, 'definition', definition, 'synonyms', synonyms, 'source', source,
      'hasNarrower', (SELECT count(*) > 0 FROM "ServedConcept" child WHERE child.broader @> ARRAY[page.iri] AND child."isConcept")
    ) ORDER BY ${order})), '[]')::text AS items
    FROM (SELECT * FROM found ORDER BY ${order} LIMIT ${limit} OFFSET ${offset}) page`;
  return { total: page?.total ?? 0, items: JSON.parse(page?.items ?? '[]') as Concept[] };
}
