/** The audit's queries. Each goes by an index, so that it reads what matches and not the whole log. */
import { kindIn, nameIn, urnOf } from '../../core/catalog/refs.js';
import type { RowOf } from '../../core/checkRows.js';
import { shortRef } from '../../core/identity/names.js';
import { platform } from '../../core/identity/rights.js';
import type { AuditQuery } from '../../core/identity/schemas.js';
import { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { Int8, queryRows, Text, TextOrNull } from '../database/queryRows.js';
import { numberCursor } from '../paging.js';

const { sql, raw, join, empty } = Prisma;

const Found = { id: Int8, name: TextOrNull, product: TextOrNull, environment: TextOrNull };
type Found = RowOf<typeof Found>;

/** A column or an expression that leads an index, with that index's condition. They must read as in the migration. */
interface Key {
  value: Prisma.Sql;
  where?: Prisma.Sql;
}

const nameInData = (data: string) =>
  raw(
    `coalesce(${['name', 'policy', 'role', 'target', 'template', 'source', 'host', 'adapter'].map((key) => `${data} ->> '${key}'`).join(', ')})`,
  );
const IS_UUID = sql`e.subject LIKE '________-____-____-____-____________'`;

const TYPE: Key = { value: sql`e.type` };
const ACTOR: Key = { value: sql`e.actor` };
const DAY: Key = { value: sql`(e.at AT TIME ZONE 'UTC')::date` };
const SUBJECT: Key = { value: sql`e.subject`, where: sql`NOT ${IS_UUID}` };
/** An index cannot hold a long text. */
const shortened = (text: Prisma.Sql): Key => ({ value: sql`left(${text}, 500)`, where: sql`${text} IS NOT NULL` });
const PRODUCT = shortened(sql`e.data ->> 'product'`);
const NAME = shortened(nameInData('e.data'));

/** A search that fills its page among so many times as many events needs no index. */
const LOOKED_THROUGH = 10;
const UUID_BEGINNING = /^[0-9a-f]{8}[0-9a-f-]{0,28}$/;
const LOWEST_UUID = '00000000-0000-0000-0000-000000000000';

/** The newest events that match, with what each is about. */
export async function findAuditEvents(context: Context, query: AuditQuery, take: number): Promise<Found[]> {
  const { actor, type, subject } = query;
  const filter = await filterOf(context, query);
  const newest = (count: number) => sql`SELECT id FROM "Event" e WHERE ${filter} ORDER BY id DESC LIMIT ${count}`;
  const describe = (ids: Prisma.Sql, where = sql`true`) => describeNewest(context, { ids, where, take });
  // PostgreSQL would rather walk back through all events, in the hope that matches come soon.
  const allOfSubject = sql`SELECT id FROM "Event" e WHERE ${filter} OFFSET 0`;

  const text = query.search?.trim().toLowerCase();
  if (text) {
    const search = { text, ids: await findIdsNamed(context, text) };
    if (subject !== undefined) return describe(allOfSubject, matches(search));
    const recent = await describe(newest(take * LOOKED_THROUGH), matches(search));
    return recent.length === take
      ? recent
      : describe(await candidatesFor(context, search, filter, take), matches(search));
  }
  if (subject !== undefined) return describe(allOfSubject);
  if (type !== undefined) {
    const types = await findValues(context, TYPE, sql`starts_with(value, ${type})`);
    return describe(newestOfEach(TYPE, types, filter, take));
  }
  return describe(actor === undefined ? newest(take) : newestOfEach(ACTOR, [actor.toLowerCase()], filter, take));
}

/** A UUID says nothing, but the first event about it says what it is. The newest events have no position yet. */
function describeNewest(
  { db }: Context,
  { ids, where, take }: { ids: Prisma.Sql; where: Prisma.Sql; take: number },
): Promise<Found[]> {
  return queryRows(db, Found)`
    SELECT e.id, about.* FROM (SELECT DISTINCT id FROM (${ids}) found ORDER BY id DESC) candidate,
    LATERAL (SELECT * FROM "Event" WHERE id = candidate.id LIMIT 1) e
    LEFT JOIN LATERAL (
      SELECT data FROM "Event" WHERE subject = e.subject AND ${IS_UUID} ORDER BY position, id LIMIT 1
    ) origin ON true,
    LATERAL (SELECT coalesce(origin.data, '{}') || e.data AS facts OFFSET 0) merged,
    LATERAL (
      SELECT ${nameInData('facts')} AS name, facts ->> 'product' AS product, facts ->> 'environment' AS environment
    ) about
    WHERE ${where} ORDER BY candidate.id DESC LIMIT ${take}`;
}

async function filterOf(context: Context, query: AuditQuery): Promise<Prisma.Sql> {
  const { actor, subject, type, outcome, since, until } = query;
  const conditions = [
    sql`e.id < ${numberCursor(query, Number.MAX_SAFE_INTEGER) ?? Number.MAX_SAFE_INTEGER}::bigint`,
    actor !== undefined && sql`e.actor = ${actor.toLowerCase()}`,
    query.withoutPlatform === true && sql`e.actor <> ${platform.ref}`,
    outcome !== undefined && sql`e.outcome = ${outcome}`,
    type !== undefined && sql`starts_with(e.type, ${type})`,
    since !== undefined && sql`e.at >= ${since}::timestamptz`,
    until !== undefined && sql`e.at < ${until}::timestamptz`,
    (since ?? until) !== undefined && (await withinDays(context, query)),
    subject !== undefined &&
      sql`(e.subject = ${subject} OR ${PRODUCT.value} = left(${subject}, 500) AND e.data ->> 'product' = ${subject})`,
  ];
  return join(
    conditions.filter((condition) => condition !== false),
    ' AND ',
  );
}

/** Ids do not quite follow times, so the bounds are the lowest and the highest id of all days that are asked for. */
async function withinDays({ db }: Context, { since = '-infinity', until = 'infinity' }: AuditQuery) {
  const dayOf = (time: string) => sql`(${time}::timestamptz AT TIME ZONE 'UTC')::date`;
  const edge = (order: Prisma.Sql) => sql`(
    SELECT id FROM "Event" e WHERE ${DAY.value} BETWEEN key.value AND key.value
    ORDER BY ${DAY.value} ${order}, id ${order} LIMIT 1)`;
  const days = { ...DAY, where: sql`${DAY.value} <= ${dayOf(until)}` };
  const [ids] = await queryRows(db, { first: Int8, last: Int8 })`
    SELECT coalesce(min(${edge(sql`ASC`)}), 0) AS first, coalesce(max(${edge(sql`DESC`)}), 0) AS last
    FROM (${valuesOf(days, dayOf(since))}) key`;
  return sql`e.id BETWEEN ${ids?.first}::bigint AND ${ids?.last}::bigint`;
}

/** Selects each `value` that a key has, by jumping through its index from one to the next. */
function valuesOf({ value, where = sql`true` }: Key, from?: Prisma.Sql): Prisma.Sql {
  const first = (bound: Prisma.Sql) => sql`(SELECT ${value} FROM "Event" e WHERE ${where} ${bound} ORDER BY 1 LIMIT 1)`;
  return sql`
    WITH RECURSIVE step (value) AS (
      SELECT ${first(from ? sql`AND ${value} >= ${from}` : empty)}
      UNION ALL SELECT ${first(sql`AND ${value} > step.value`)} FROM step WHERE value IS NOT NULL
    ) SELECT value FROM step WHERE value IS NOT NULL`;
}

async function findValues({ db }: Context, key: Key, where: Prisma.Sql): Promise<string[]> {
  const rows = await queryRows(db, { value: Text })`SELECT value FROM (${valuesOf(key)}) key WHERE ${where}`;
  return rows.map(({ value }) => value);
}

/** With BETWEEN in place of =, only the key's own index has this order. */
function newestOfEach({ value, where = sql`true` }: Key, values: string[], filter: Prisma.Sql, take: number) {
  return sql`
    SELECT newest.id FROM unnest(${values}::text[]) key, LATERAL (
      SELECT id FROM "Event" e WHERE ${value} BETWEEN key AND key AND ${where} AND ${filter}
      ORDER BY ${value} DESC, id DESC LIMIT ${take}
    ) newest`;
}

interface Search {
  text: string;
  /** Of all whose name has the text in it. */
  ids: string[];
}

function has(value: Prisma.Sql, { text }: Search): Prisma.Sql {
  return sql`strpos(lower(${value}), ${text}) > 0`;
}

function names(value: Prisma.Sql, search: Search): Prisma.Sql {
  return sql`(${has(value, search)} OR lower(${value}) = ANY(${search.ids}::text[]))`;
}

function namesType(value: Prisma.Sql, search: Search): Prisma.Sql {
  return sql`(${has(value, search)} OR ${has(sql`translate(${value}, '.-', '  ')`, search)})`;
}

function beginsUuid({ text }: Search): Prisma.Sql {
  if (!UUID_BEGINNING.test(text)) return sql`false`;
  const rest = LOWEST_UUID.slice(text.length);
  return sql`(e.subject BETWEEN ${text + rest} AND ${text + rest.replaceAll('0', 'f')} AND starts_with(e.subject, ${text}))`;
}

function matches(search: Search): Prisma.Sql {
  return sql`(
    ${namesType(TYPE.value, search)} OR ${names(ACTOR.value, search)} OR ${beginsUuid(search)}
    OR NOT ${IS_UUID} AND ${names(SUBJECT.value, search)}
    OR ${has(sql`left(about.name, 500)`, search)} OR ${names(sql`left(about.product, 500)`, search)})`;
}

/** There are far fewer types, actors, names and products than events, so the text is looked for among those. */
async function candidatesFor(context: Context, search: Search, filter: Prisma.Sql, take: number): Promise<Prisma.Sql> {
  const value = sql`value`;
  const newest = async (key: Key, where: Prisma.Sql) =>
    newestOfEach(key, await findValues(context, key, where), filter, take);
  const withLaterEvents = async (key: Key, where: Prisma.Sql) => sql`
    SELECT later.id FROM unnest(${await findValues(context, key, where)}::text[]) key,
    LATERAL (
      SELECT id, subject, ${IS_UUID} AS "isUuid" FROM "Event" e WHERE ${key.value} BETWEEN key AND key AND ${key.where} OFFSET 0
    ) told,
    LATERAL (
      SELECT id FROM "Event" e WHERE id = told.id AND NOT told."isUuid" AND ${filter}
      UNION ALL SELECT id FROM "Event" e WHERE subject = told.subject AND told."isUuid" AND ${filter} OFFSET 0
    ) later`;
  const branches = [
    await newest(TYPE, namesType(value, search)),
    await newest(ACTOR, names(value, search)),
    await newest(SUBJECT, names(value, search)),
    await withLaterEvents(PRODUCT, names(value, search)),
    await withLaterEvents(NAME, has(value, search)),
    sql`SELECT id FROM "Event" e WHERE ${beginsUuid(search)} AND ${filter}`,
  ];
  return join(branches, ' UNION ALL ');
}

/** The ids, as events spell them, of all whose name has this text in it. */
async function findIdsNamed({ db }: Context, text: string): Promise<string[]> {
  const rows = await queryRows(db, { id: Text })`
    SELECT id FROM (
      SELECT ref COLLATE "C", concat_ws(' ', title, CASE WHEN kind IN ('user', 'group') THEN document::json #>> '{spec,profile,displayName}' END) COLLATE "default"
      FROM "Entity" WHERE active
      UNION ALL SELECT ref, "displayName" FROM "Account"
      UNION ALL SELECT ref, "displayName" FROM "Team"
      UNION ALL SELECT key, name FROM "Product"
      UNION ALL SELECT key, name FROM "Listing"
    ) named (id, name) WHERE strpos(lower(name), ${text}) > 0`;
  return rows.flatMap(({ id }) => (id.startsWith('urn:') ? id : [id, shortRef(id), urnOf(kindIn(id), nameIn(id))]));
}
