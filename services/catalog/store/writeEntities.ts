import { setImmediate as nextTurn } from 'node:timers/promises';
import { Type } from 'typebox';
import { sha256 } from '../../../clients/sha256.js';
import { type Entity, INSTANCE_KINDS, titleOf, TYPE_KINDS } from '../../../core/catalog/entity.js';
import { catalogWordsIn, fieldsOf, searchVectorOf } from '../../../core/catalog/indexEntity.js';
import type { Landscape } from '../../../core/catalog/landscape.js';
import { kindIn } from '../../../core/catalog/refs.js';
import { type Finding, hasErrors, type Locate, placed } from '../../../core/findings.js';
import type { Mapping } from '../../../core/yaml/data.js';
import { mergeData } from '../../../core/yaml/mergeData.js';
import { Standing } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { toJson } from '../../database/json.js';
import { queryRows, Text } from '../../database/queryRows.js';
import { claimOfSystem, recordClaims } from '../../identity/ownership.js';
import { assess, type Assessment } from './assess.js';
import { changingCatalog, surroundingsOf } from './rows.js';

const StandingColumn = Type.Enum(Standing);

export interface Draft {
  id: string;
  entity: Entity;
  locate: Locate;
  standing: Standing;
  locationId: string | null;
  origin: string;
  file: string;
  commit: string | null;
  source: string;
  digest: string;
  readFindings: Finding[];
}

const SHARE = 50;

/** Stores definitions, each checked and indexed, in one transaction. */
export async function writeEntities(context: Context, drafts: readonly Draft[], actor: string): Promise<void> {
  if (drafts.length === 0) return;
  const refs = drafts.map(({ entity }) => entity.ref);
  await changingCatalog(context, async (context) => {
    const before = await servedAmong(context, refs);
    // A definition that another one shadows must not be what its neighbours are checked against.
    const served = drafts.filter(({ id, entity, standing }) => {
      const rival = before.get(entity.ref);
      return standing === 'defined' && (rival?.standing !== 'defined' || rival.id === id);
    });
    const landscape = await surroundingsOf(
      context,
      served.map(({ entity }) => entity),
    );
    await store(context, drafts, landscape);
    const systems = served.filter(({ entity }) => entity.kind === 'system');
    await recordClaims(
      context,
      systems.map(({ entity, origin }) => claimOfSystem(entity, origin)),
    );
    await publish(context, { refs, before, actor, assessed: served.map(({ entity }) => entity.ref) });
  });
}

/** PostgreSQL writes one share while the next is checked. */
async function store(context: Context, drafts: readonly Draft[], landscape: Landscape): Promise<void> {
  let rows: string[] = [];
  for (let start = 0; start < drafts.length; start += SHARE) {
    [rows] = await Promise.all([rowsOf(drafts.slice(start, start + SHARE), landscape), upsert(context, rows)]);
  }
  await upsert(context, rows);
}

async function rowsOf(drafts: readonly Draft[], landscape: Landscape): Promise<string[]> {
  const rows: string[] = [];
  for (const draft of drafts) {
    rows.push(rowOf(draft, assess(draft.entity, landscape)));
    if (rows.length % 3 === 0) await nextTurn();
  }
  return rows;
}

/** One definition as the JSON that `upsert` takes. */
export function rowOf({ entity, locate, ...draft }: Draft, { findings, ...assessment }: Assessment): string {
  const document = JSON.stringify(entity.document);
  const row = {
    ...draft,
    ...assessment,
    ...fieldsOf(mergeData(entity.document, assessment.defaults) as Mapping, assessment.relations),
    ref: entity.ref,
    kind: entity.kind,
    document,
    etag: sha256(document).slice(0, 32),
    findings: placed(findings, locate),
    violates: hasErrors(findings),
    title: catalogWordsIn(titleOf(entity)).join(' '),
    words: searchVectorOf(entity),
  };
  const text = JSON.stringify(row);
  return /\\u(?:0000|d[89a-f])/.test(text) ? JSON.stringify(toJson(row)) : text;
}

export async function upsert({ db }: Context, rows: string[]): Promise<void> {
  if (rows.length === 0) return;
  await db.$executeRaw`
    INSERT INTO "Entity" (id, ref, kind, standing, active, "locationId", origin, file, commit, source, digest, document,
      etag, "readFindings", verdict, defaults, relations, findings, violates, title, fields, spelled, words)
    SELECT id, ref, kind, standing, NOT EXISTS (SELECT FROM "Entity" rival WHERE rival.active AND rival.ref = new.ref),
      "locationId", origin, file, commit, source, digest, document,
      etag, "readFindings", verdict, defaults, relations, findings, violates, title, fields, spelled, words
    FROM jsonb_populate_recordset(NULL::"Entity", ${`[${rows.join(',')}]`}::jsonb) new
    ON CONFLICT (id) DO UPDATE SET
      (standing, origin, file, commit, source, digest, document, etag, "readFindings", verdict, defaults, relations,
        findings, violates, title, fields, spelled, words) =
      (excluded.standing, excluded.origin, excluded.file, excluded.commit, excluded.source, excluded.digest,
        excluded.document, excluded.etag, excluded."readFindings", excluded.verdict, excluded.defaults, excluded.relations,
        excluded.findings, excluded.violates, excluded.title, excluded.fields, excluded.spelled, excluded.words)`;
}

type Served = Map<string, { id: string; etag: string; verdict: string; standing: Standing }>;

export async function servedAmong({ db }: Context, refs: string[]): Promise<Served> {
  const rows = await queryRows(db, { ref: Text, id: Text, etag: Text, verdict: Text, standing: StandingColumn })`
    SELECT ref, id::text, etag, verdict, standing::text FROM "Entity" WHERE active AND ref = ANY(${refs})`;
  return new Map(rows.map(({ ref, ...row }) => [ref, row]));
}

/**
 * Follows up a change to the definitions of `refs`: picks the one to serve, renews relations, logs events, and queues
 * whatever must be checked again. `assessed` are those whose verdict is known to be fresh.
 */
export async function publish(
  context: Context,
  { refs, before, actor, assessed = [] }: { refs: string[]; before: Served; actor: string; assessed?: string[] },
): Promise<void> {
  const { db } = context;
  if (before.size > 0) await elect(context, [...before.keys()]);
  const after = await servedAmong(context, refs);
  const changed = [...new Set(refs)].filter(
    (ref) => JSON.stringify(before.get(ref)) !== JSON.stringify(after.get(ref)),
  );
  if (changed.length === 0) return;

  if (before.size > 0) await db.$executeRaw`DELETE FROM "Relation" WHERE source = ANY(${changed})`;
  await db.$executeRaw`
    INSERT INTO "Relation" SELECT ref, link->>'type', link->>'targetRef'
    FROM "Entity", jsonb_array_elements(relations) link WHERE active AND ref = ANY(${changed})`;

  const typeOf = (ref: string) => {
    if (after.get(ref)?.standing === 'orphaned' && before.get(ref)?.standing !== 'orphaned') return 'entity.orphaned';
    return !before.has(ref) ? 'entity.added' : after.has(ref) ? 'entity.changed' : 'entity.removed';
  };
  await db.$executeRaw`
    INSERT INTO "Event" (type, actor, subject, data)
    SELECT type, ${actor}, subject, '{}' FROM unnest(${changed.map(typeOf)}::text[], ${changed}::text[]) event (type, subject)`;
  await queueDependents(
    context,
    changed.filter(
      (ref) => before.get(ref)?.etag !== after.get(ref)?.etag || before.get(ref)?.id !== after.get(ref)?.id,
    ),
    assessed,
  );
}

async function elect({ db }: Context, refs: string[]): Promise<void> {
  await db.$executeRaw`
    DELETE FROM "Entity" orphan WHERE ref = ANY(${refs}) AND standing = 'orphaned'
    AND EXISTS (SELECT FROM "Entity" WHERE ref = orphan.ref AND (standing, number) < (orphan.standing, orphan.number))`;
  const winners = await queryRows(db, { id: Text, ref: Text })`
    SELECT id::text, ref FROM (
      SELECT DISTINCT ON (ref) id, ref, active FROM "Entity" WHERE ref = ANY(${refs}) ORDER BY ref, standing, active DESC, number
    ) best WHERE NOT active`;
  if (winners.length === 0) return;
  await db.entity.updateMany({
    where: { active: true, ref: { in: winners.map(({ ref }) => ref) } },
    data: { active: false },
  });
  await db.entity.updateMany({ where: { id: { in: winners.map(({ id }) => id) } }, data: { active: true } });
}

async function queueDependents({ db }: Context, changed: string[], assessed: string[]): Promise<void> {
  if (changed.length === 0) return;
  const kinds = new Set(changed.map(kindIn));
  const wholeKinds = TYPE_KINDS.some((kind) => kinds.has(kind))
    ? [...TYPE_KINDS, ...INSTANCE_KINDS]
    : kinds.has('domain')
      ? ['domain']
      : [];
  await db.$executeRaw`
    INSERT INTO "Unassessed" (
      SELECT source FROM unnest(${changed}::text[]) changed, LATERAL (
        -- The OFFSET keeps it a lookup by key, whatever the statistics say of a table that is filling up.
        SELECT source FROM "Relation" WHERE target = changed AND type IN ('partOf', 'readsFrom') OFFSET 0
      ) dependent
      UNION SELECT ref FROM "Entity" WHERE ${wholeKinds.length > 0} AND active AND kind = ANY(${wholeKinds}::text[])
      UNION SELECT unnest(${changed}::text[])
      EXCEPT SELECT unnest(${assessed}::text[])
    ) ON CONFLICT DO NOTHING`;
}
