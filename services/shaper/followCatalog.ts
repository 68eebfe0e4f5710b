/** Keeps an instance for each entity whose type names a Shaper type, by following the event log. */
import { TYPE_KINDS } from '../../core/catalog/entity.js';
import { kindIn } from '../../core/catalog/refs.js';
import type { RowOf } from '../../core/checkRows.js';
import { shaperTypeOf } from '../../core/shaper/subjects.js';
import { createReader } from '../../sources/catalog/createReader.js';
import { reassess } from '../catalog/store/reassess.js';
import { loadTypes } from '../catalog/store/rows.js';
import type { Context } from '../context.js';
import { Bool, Int8, queryRows, Text, TextArray } from '../database/queryRows.js';
import { renewFamily } from './renewFamily.js';

const READER = 'shaper';

const News = {
  /** The position of the last event. */
  to: Int8,
  refs: TextArray,
  hasModelChanged: Bool,
};
type News = RowOf<typeof News>;

/** For the end of other work, which must not fail because of the Shaper. The sweeper tries again. */
export async function tryToFollowCatalog(context: Context): Promise<void> {
  try {
    await followCatalog(context);
  } catch (error) {
    context.log.warn({ err: error }, "The Shaper's instances lag behind the catalog");
  }
}

/** Renewing is safe to repeat, so the bookmark moves only afterwards. */
export async function followCatalog(context: Context): Promise<void> {
  const news = await newsOf(context);
  if (!news) return;
  if ((await familiesTouchedBy(context, news)).length === 0) return moveBookmark(context, news);

  await context.leases.hold({ name: 'shaper catalog' }, async () => {
    const latest = await newsOf(context);
    if (!latest) return;
    const read = createReader(context.settings.limits);
    for (const family of await familiesTouchedBy(context, latest)) await renewFamily(context, family, read);
    await moveBookmark(context, latest);
    await reassess(context, read);
  });
}

async function newsOf({ db }: Context): Promise<News | undefined> {
  await db.$executeRaw`SELECT number_events()`;
  // Read apart, since PostgreSQL would take a subquery's unknown value for a third of the log, and read all of it.
  const bookmark = await db.bookmark.findUniqueOrThrow({ where: { reader: READER } });
  const [news] = await queryRows(db, News)`
    SELECT max(position) AS "to", bool_or(starts_with(type, 'shaper.model.')) AS "hasModelChanged",
      coalesce(array_agg(DISTINCT subject) FILTER (WHERE starts_with(type, 'entity.')), '{}') AS refs
    FROM "Event" WHERE position > ${bookmark.position} HAVING count(*) > 0`;
  return news;
}

async function moveBookmark({ db }: Context, { to }: News): Promise<void> {
  await db.bookmark.updateMany({ where: { reader: READER, position: { lt: to } }, data: { position: to } });
}

/** The products and domains that have instances or should have, and that the news may concern. Domains come first. */
async function familiesTouchedBy(context: Context, { refs, hasModelChanged }: News): Promise<string[]> {
  if (refs.length === 0 && !hasModelChanged) return [];
  const isAll = hasModelChanged || refs.some((ref) => TYPE_KINDS.includes(kindIn(ref)));
  const types = (await loadTypes(context)).filter(shaperTypeOf).map(({ ref }) => ref);
  const rows = await queryRows(context.db, { family: Text })`
    WITH candidate (ref) AS (
      SELECT source COLLATE "C" FROM "Relation" WHERE type = 'instanceOf' AND target = ANY(${types}::text[])
      -- A subcomponent has a type, but no relation to it.
      UNION SELECT ref COLLATE "C" FROM "Entity" WHERE ${types.length > 0} AND active AND kind = 'component'
        AND (${isAll} OR ref = ANY(${refs}::text[])) AND strpos(document, '"components":') > 0
    ), member (ref, family) AS (
      SELECT ref, ref FROM candidate WHERE NOT starts_with(ref, 'component:')
      UNION SELECT ref, target COLLATE "C" FROM candidate JOIN "Relation" ON source = ref AND type = 'partOf'
        WHERE starts_with(ref, 'component:') AND starts_with(target, 'system:')
      UNION SELECT entity COLLATE "C", family COLLATE "C" FROM "ShaperInstance" WHERE family IS NOT NULL
      UNION SELECT ref COLLATE "C", family COLLATE "C" FROM "ShaperVerdict"
    ), touched (ref) AS (
      SELECT unnest(${refs}::text[]) COLLATE "C"
      UNION SELECT target COLLATE "C" FROM "Relation" WHERE source = ANY(${refs}::text[]) AND type = 'partOf'
      UNION SELECT source COLLATE "C" FROM "Relation" WHERE target = ANY(${refs}::text[]) AND type = 'partOf'
    )
    SELECT DISTINCT family FROM member
    WHERE ${isAll} OR ref IN (SELECT ref FROM touched) OR family IN (SELECT ref FROM touched) ORDER BY family`;
  return rows.map(({ family }) => family);
}
