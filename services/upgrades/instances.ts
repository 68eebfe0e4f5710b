import { Type } from 'typebox';
import { isLocal, localPathOf } from '../../clients/git/localRepositories.js';
import { parseRef } from '../../core/catalog/refs.js';
import type { RowOf } from '../../core/checkRows.js';
import { ExpectedError } from '../../core/errors.js';
import { type Actor, authorize, isAllowed } from '../../core/identity/rights.js';
import { wellFormed } from '../../core/redact.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import type { Instance, Upkeep } from '../../core/upgrades/schemas.js';
import type { Template } from '../../sources/templates/readTemplate.js';
import { entityIn } from '../catalog/store/rows.js';
import { findEntityRow } from '../changes/openEntityFiles.js';
import { needFor } from '../changes/rights.js';
import type { Context } from '../context.js';
import { queryRows, Text, Timestamp } from '../database/queryRows.js';
import { findEditTemplates } from '../forms/findEditTemplates.js';
import { pageOf, pageSize } from '../paging.js';
import { findTemplateRow } from '../templates/loadTemplate.js';
import { createTemplateCache, type TemplateCache } from './createTemplateCache.js';
import { labelsOf } from './proposeUpgrade.js';

export interface InstanceQuery {
  /** The one that made them, or its successor. */
  template?: string;
  /** Leaves out those that are known to be current. */
  behind?: boolean;
}

const Row = {
  ref: Text,
  templateRef: Text,
  digest: Text,
  version: Text,
  updatedAt: Timestamp,
  document: Text,
  open: Type.Union([Type.Array(Type.Object({ id: Text, digest: Text })), Type.Null()]),
};
type Row = RowOf<typeof Row>;

const BATCH = 500;

export async function listInstances(
  context: Context,
  actor: Actor,
  query: InstanceQuery & PageQuery,
): Promise<Page<Instance>> {
  authorize(actor, 'catalog.read');
  const size = pageSize(context, query);
  const found: Instance[] = [];
  for await (const instance of findInstances(context, actor, query)) if (found.push(instance) > size) break;
  return pageOf(found, size, { item: (instance) => instance, cursor: ({ entity }) => entity });
}

/** Those that the catalog has, in the order of their references. */
export async function* findInstances(
  context: Context,
  actor: Actor,
  { template, behind, cursor = '' }: InstanceQuery & { cursor?: string },
): AsyncGenerator<Instance> {
  const templates = createTemplateCache(context);
  const wanted = template === undefined ? undefined : await templateRefOf(context, template);
  for (let after = wellFormed(cursor), isMore = true; isMore;) {
    const rows = await readRows(context, { after });
    for (const row of rows) {
      const instance = await instanceOf(row, actor, templates);
      const isWanted = wanted === undefined || [instance.template, instance.latestTemplate].includes(wanted);
      if (isWanted && !(behind && instance.status === 'current')) yield instance;
    }
    [after, isMore] = [rows.at(-1)?.ref ?? '', rows.length === BATCH];
  }
}

/** What an entity's page offers. It reads none of the entity's files. */
export async function getUpkeep(context: Context, actor: Actor, ref: string): Promise<Upkeep> {
  const stored = await findEntityRow(context, actor, ref);
  const entity = entityIn(stored);
  const need = needFor(entity);
  const [row] = await readRows(context, { ref: entity.ref });
  const mayChange = stored.standing === 'defined' && isAllowed(actor, need.permission, need);
  const url = stored.origin.replace(/#.*/s, '');
  return {
    mayChange,
    localRepository: mayChange && isLocal(url) ? localPathOf(context.settings.git, url) : undefined,
    editTemplates: (await findEditTemplates(context, actor, entity)).map((template) => template.ref),
    instance: row && (await instanceOf(row, actor, createTemplateCache(context))),
  };
}

/** A template that has left the catalog may still have instances. */
async function templateRefOf(context: Context, name: string): Promise<string> {
  const templateRef = parseRef(wellFormed(name), { kind: 'template' }) ?? '';
  if (!(await context.db.templateInstance.findFirst({ where: { templateRef } }))) await findTemplateRow(context, name);
  return templateRef;
}

function readRows({ db }: Context, { after = '', ref }: { after?: string; ref?: string }): Promise<Row[]> {
  return queryRows(db, Row)`
    SELECT i.ref, i."templateRef", i.digest, v.version, i."updatedAt", e.document, (
      SELECT json_agg(json_build_object('id', c.id, 'digest', c.digest)) FROM "FileChange" c
      WHERE c.entity = i.ref COLLATE "default" AND c.status = 'opened') AS open
    FROM "TemplateInstance" i JOIN "TemplateVersion" v USING (digest)
    JOIN "Entity" e ON e.ref = i.ref COLLATE "C" AND e.active AND e.standing = 'defined'
    WHERE i.ref > ${after} AND (${ref ?? null}::text IS NULL OR i.ref = ${ref ?? null}) ORDER BY i.ref LIMIT ${BATCH}`;
}

async function instanceOf(row: Row, actor: Actor, templates: TemplateCache): Promise<Instance> {
  const need = needFor(entityIn(row));
  const known = {
    entity: row.ref,
    template: row.templateRef,
    version: row.version,
    mayUpgrade: isAllowed(actor, need.permission, need),
    updatedAt: row.updatedAt.toISOString(),
  };
  let latest: Template;
  try {
    latest = await templates.latest(row.templateRef);
  } catch (error) {
    if (error instanceof ExpectedError) return { ...known, status: 'unknown', error: error.message };
    throw error;
  }
  const change = row.open?.find(({ digest }) => digest === latest.digest)?.id;
  const status = latest.digest === row.digest ? 'current' : change ? 'proposed' : 'behind';
  const [version = '', latestVersion] = labelsOf(row, latest);
  return { ...known, status, version, latestTemplate: latest.entity.ref, latestVersion, change };
}
