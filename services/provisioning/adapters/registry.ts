import { parseServiceUrl } from '../../../clients/http/addressRules.js';
import { ConflictError, NotFoundError } from '../../../core/errors.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import { errorCodes } from '../../../core/provisioning/errorCodes.js';
import type { Adapter, AdapterChange, NewAdapter } from '../../../core/provisioning/schemas.js';
import { count } from '../../../core/quantities.js';
import type { Page, PageQuery } from '../../../core/schemas.js';
import type { TechAdapter } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { linkGuardianPolicies } from '../../contracts/guardianPolicies.js';
import { toJson } from '../../database/json.js';
import { requireEnvironment } from '../../environments.js';
import { appendEvent } from '../../events/events.js';
import { pageOf, pageSize, uuidCursor } from '../../paging.js';
import { sealHeaders } from '../../secrets/headers.js';
import { ACTIVE } from '../deployments/rows.js';
import { commandToAdd } from './connections.js';

interface AdapterRef {
  id: string;
  environment: string;
}

export async function listAdapters(
  context: Context,
  actor: Actor,
  { environment, ...query }: PageQuery & { environment?: string },
): Promise<Page<Adapter>> {
  authorize(actor, 'adapters.read', { environment });
  if (environment !== undefined) requireEnvironment(context, environment);
  const size = pageSize(context, query);
  const where = { environment, id: { gt: uuidCursor(query) } };
  const rows = await context.db.techAdapter.findMany({ where, orderBy: { id: 'asc' }, take: size + 1 });
  return pageOf(rows, size, { item: adapterOf, cursor: ({ id }) => id });
}

export async function getAdapter(context: Context, actor: Actor, ref: AdapterRef): Promise<Adapter> {
  authorize(actor, 'adapters.read', ref);
  return adapterOf(await findAdapter(context, ref));
}

export async function addAdapter(context: Context, actor: Actor, request: NewAdapter): Promise<Adapter> {
  const { id, environment, url, ...rest } = request;
  authorize(actor, 'adapters.manage', { environment });
  requireEnvironment(context, environment);
  const data = { ...columnsOf(context, { headers: {}, url, ...rest }), templateId: id, environment, url };

  return context.atomically(async (context) => {
    const [row] = await context.db.techAdapter.createManyAndReturn({ data, skipDuplicates: true });
    if (row) return record(context, actor, 'adapter.added', row);
    throw new ConflictError(`The tech adapter "${id}" is already registered in ${environment}`, {
      code: errorCodes.adapterExists,
      fix: 'Change it with: meshwright adapter change',
    });
  });
}

export async function changeAdapter(
  context: Context,
  actor: Actor,
  { id, environment, ...change }: AdapterRef & AdapterChange,
): Promise<Adapter> {
  authorize(actor, 'adapters.manage', { environment });
  return context.atomically(async (context) => {
    const before = await findAdapter(context, { id, environment });
    const hasMoved = change.url !== undefined && change.url !== before.url;
    const data = { ...columnsOf(context, change), ...(hasMoved && { additions: [] }) };
    const row = await context.db.techAdapter.update({ where: { id: before.id }, data });
    return record(context, actor, 'adapter.changed', row);
  });
}

export async function removeAdapter(context: Context, actor: Actor, ref: AdapterRef): Promise<void> {
  authorize(actor, 'adapters.manage', ref);
  await context.atomically(async (context) => {
    const row = await context.db.techAdapter.delete({ where: { id: (await findAdapter(context, ref)).id } });
    await refuseIfInUse(context, ref);
    await record(context, actor, 'adapter.removed', row);
  });
}

async function refuseIfInUse({ db }: Context, { id: adapterId, environment }: AdapterRef): Promise<void> {
  const unit = { environment };
  const select = { componentId: true };
  const users = [
    ...(await db.task.findMany({ where: { adapterId, deployment: { ...ACTIVE, unit } }, select })),
    ...(await db.componentState.findMany({ where: { adapterId, status: { not: 'removed' }, unit }, select })),
  ];
  const ids = [...new Set(users.map(({ componentId }) => componentId))];
  if (ids.length === 0) return;
  const some = ids.slice(0, 5).join(', ');
  throw new ConflictError(`The tech adapter "${adapterId}" has ${count(ids.length, 'live component')}: ${some}`, {
    code: errorCodes.adapterInUse,
    fix: 'Undeploy them, or move them to another adapter, first.',
  });
}

export async function findAdapter(context: Context, { id, environment }: AdapterRef): Promise<TechAdapter> {
  const row = await context.db.techAdapter.findFirst({ where: { templateId: id, environment } });
  if (row) return row;
  requireEnvironment(context, environment);
  throw new NotFoundError(`No tech adapter "${id}" is registered in ${environment}`, {
    code: errorCodes.missingAdapter,
    fix: `Add it with: ${commandToAdd(id, environment)}`,
  });
}

function columnsOf({ keyring }: Context, { headers, properties, ...plain }: AdapterChange) {
  if (plain.url !== undefined) parseServiceUrl(plain.url);
  return {
    ...plain,
    ...(properties && { properties: toJson(properties) }),
    ...(headers && sealHeaders(keyring, headers)),
  };
}

async function record(context: Context, actor: Actor, type: string, row: TechAdapter): Promise<Adapter> {
  if (type !== 'adapter.removed') await linkGuardianPolicies(context, actor.ref, row);
  await appendEvent(context, { type, actor: actor.ref, subject: row.templateId, data: adapterOf(row) });
  return adapterOf(row);
}

function adapterOf(row: TechAdapter): Adapter {
  return {
    id: row.templateId,
    status: 'registered',
    environment: row.environment,
    url: row.url,
    name: row.name ?? undefined,
    description: row.description ?? undefined,
    headerNames: row.headerNames,
    concurrency: row.concurrency ?? undefined,
    validation: row.validation,
    properties: row.properties as Adapter['properties'],
  };
}
