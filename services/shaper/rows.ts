import type { RowOf } from '../../core/checkRows.js';
import { ConflictError, NotFoundError } from '../../core/errors.js';
import { isUuid } from '../../core/isUuid.js';
import type { Instance } from '../../core/shaper/instance.js';
import { type Hop, MAPPED_TO } from '../../core/shaper/relationships.js';
import type { Mapping } from '../../core/yaml/data.js';
import { readJson } from '../../core/yaml/json.js';
import { unlimited } from '../../core/yaml/readYaml.js';
import { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { Int, queryRows, Text, TextOrNull } from '../database/queryRows.js';

const Row = {
  id: Text,
  typeName: Text,
  values: Text,
  rootId: TextOrNull,
  sourceId: TextOrNull,
  mappingName: TextOrNull,
  entity: TextOrNull,
  family: TextOrNull,
};
type Row = RowOf<typeof Row>;

/** The columns of the instance `i`. Plain SQL decodes far more quickly than Prisma's own queries. */
const COLUMNS = Prisma.sql`i.id::text, i."typeName", i."values", i."rootId"::text, i."sourceId"::text, i."mappingName", i.entity, i.family`;

export function instanceOf({ id, typeName, values, rootId, sourceId, mappingName, entity, family }: Row): Instance {
  return {
    id,
    typeName,
    values: readJson(values, unlimited) as Mapping,
    origin: rootId && sourceId && mappingName ? { rootId, sourceId, mappingName } : undefined,
    keeper: entity && family ? { entity, family } : undefined,
  };
}

/** Oldest first. An id that is none finds nothing. */
export async function findInstances({ db }: Context, ids: string[]): Promise<Map<string, Instance>> {
  const rows = await queryRows(db, Row)`
    SELECT ${COLUMNS} FROM "ShaperInstance" i WHERE id = ANY(${ids.filter(isUuid)}::uuid[]) ORDER BY number`;
  return new Map(rows.map((row) => [row.id, instanceOf(row)]));
}

export function instanceIn(found: Map<string, Instance>, id: string): Instance {
  const instance = found.get(id);
  if (instance) return instance;
  throw new NotFoundError(`The instance with id ${id} does not exist`, {
    fix: 'List them with: meshwright shaper search TYPE',
  });
}

export async function requireInstance(context: Context, id: string): Promise<Instance> {
  return instanceIn(await findInstances(context, [id]), id);
}

/** What has been derived from each root, each source before its targets. */
export async function findChains({ db }: Context, rootIds: string[]): Promise<Map<string, Instance[]>> {
  const rows = await queryRows(db, Row)`
    SELECT ${COLUMNS} FROM "ShaperInstance" i WHERE "rootId" = ANY(${rootIds.filter(isUuid)}::uuid[]) ORDER BY number`;
  const chains = new Map(rootIds.map((id): [string, Instance[]] => [id, []]));
  for (const row of rows) chains.get(row.rootId ?? '')?.push(instanceOf(row));
  return chains;
}

export interface Ask extends Hop {
  id: string;
  typeName?: string;
}

/** For each ask, the instances that are one hop away, oldest first. */
export async function findLinked({ db }: Context, asks: Ask[]): Promise<Instance[][]> {
  const rows = await queryRows(db, { ...Row, index: Int })`
    SELECT ask.index, ${COLUMNS}
    FROM json_to_recordset(${JSON.stringify(asks.map((ask, index) => ({ ...ask, index })))}::json)
      AS ask (index int, id uuid, relationship text, "mappingName" text, "typeName" text),
    LATERAL (
      SELECT * FROM "ShaperInstance" WHERE id = ANY(ARRAY(
        SELECT target FROM "ShaperLink" WHERE source = ask.id AND relationship = ask.relationship AND ask."mappingName" IS NULL
        UNION SELECT id FROM "ShaperInstance" WHERE "sourceId" = ask.id AND ask.relationship = ${MAPPED_TO}
          AND "mappingName" = coalesce(ask."mappingName", "mappingName")
      )) OFFSET 0 -- This keeps it a lookup by key, whatever the statistics say of a table that is filling up.
    ) i
    WHERE i."typeName" = coalesce(ask."typeName", i."typeName") ORDER BY i.number`;
  const found = asks.map((): Instance[] => []);
  for (const row of rows) found[row.index]?.push(instanceOf(row));
  return found;
}

export function refuseKept({ id, keeper }: Instance): void {
  if (!keeper) return;
  throw new ConflictError(`The instance with id ${id} is kept by the catalog, for ${keeper.entity}`, {
    fix: "Change that entity's file.",
  });
}
