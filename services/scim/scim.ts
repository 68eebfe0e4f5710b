/** SCIM 2.0, for any directory. */
import { InputError, NotFoundError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { isUuid } from '../../core/isUuid.js';
import type { Context } from '../context.js';
import type { Directory } from './directory.js';
import { parseEquality, type Resource } from './patch.js';

interface Call {
  context: Context;
  actor: Actor;
  directory: Directory;
}

export async function listResources(
  { context, actor, directory }: Call,
  query: { filter?: string; startIndex?: number; count?: number },
): Promise<Resource> {
  authorize(actor, 'identity.provision');
  // A user has one address here, so `emails[type eq "work"].value` is `emails.value`.
  const filter = query.filter?.replace(/^emails\[[^\]]*\]/i, 'emails');
  const test = filter === undefined ? undefined : parseEquality(filter);
  const attribute = directory.keys.find((key) => key.toLowerCase() === test?.attribute.toLowerCase());
  if (test && !attribute)
    throw new InputError(`A filter can test only ${directory.keys.join(', ')}`, { code: 'invalidFilter' });

  const startIndex = Math.max(1, query.startIndex ?? 1);
  const take = Math.max(0, Math.min(query.count ?? 100, context.settings.limits.pageSize));
  const where = test && attribute ? { attribute, value: test.value } : undefined;
  const { total, items } = await directory.list(context, { where, skip: startIndex - 1, take });
  return listOf(
    items.map((item) => dressed(directory, item)),
    { totalResults: total, startIndex },
  );
}

export function listOf(items: Resource[], window = { totalResults: items.length, startIndex: 1 }): Resource {
  return {
    schemas: ['urn:ietf:params:scim:api:messages:2.0:ListResponse'],
    ...window,
    itemsPerPage: items.length,
    Resources: items,
  };
}

export async function getResource({ context, actor, directory }: Call, id: string): Promise<Resource> {
  authorize(actor, 'identity.provision');
  const resource = isUuid(id) ? await directory.find(context, id) : undefined;
  if (!resource) throw new NotFoundError(`There is no ${directory.name} ${id}`);
  return dressed(directory, resource);
}

/** `next` gives the resource as it should be, from what it is. Without an id, that is a new one. */
export function saveResource(
  call: Call,
  id: string | undefined,
  next: (current: Resource) => Resource,
): Promise<Resource> {
  return inTurn(call, async (inner) => {
    const current = id === undefined ? {} : await getResource(inner, id);
    return getResource(inner, await call.directory.save(inner.context, call.actor, next(current), id));
  });
}

export function deleteResource(call: Call, id: string): Promise<void> {
  return inTurn(call, async (inner) => {
    await getResource(inner, id);
    await call.directory.remove(inner.context, call.actor, id);
  });
}

/** Providers send their changes in parallel, and each one reads before it writes. */
function inTurn<Result>(call: Call, work: (call: Call) => Promise<Result>): Promise<Result> {
  authorize(call.actor, 'identity.provision');
  return call.context.atomically(async (context) => {
    await context.db.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('meshwright.scim'))`;
    return work({ ...call, context });
  });
}

export function locationOf({ name }: Directory, { id }: Resource): string {
  return `/scim/v2/${name}s/${String(id)}`;
}

function dressed(directory: Directory, resource: Resource): Resource {
  const meta = { resourceType: directory.name, location: locationOf(directory, resource) };
  const extensions = Object.keys(resource).filter((key) => key.startsWith('urn:'));
  return { schemas: [`urn:ietf:params:scim:schemas:core:2.0:${directory.name}`, ...extensions], ...resource, meta };
}
