/** SCIM 2.0, for any directory. */
import { NotFoundError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { isUuid } from '../../core/isUuid.js';
import { CORE } from '../../core/scim/discovery.js';
import { equalitiesIn, isAbout, matches } from '../../core/scim/matches.js';
import { parseFilter } from '../../core/scim/parseFilter.js';
import { isResource, type Resource } from '../../core/scim/resource.js';
import { isSelected, selectAttributes, type Selection } from '../../core/scim/selectAttributes.js';
import type { Context } from '../context.js';
import type { Directory } from './directory.js';

export interface Call {
  context: Context;
  actor: Actor;
  directory: Directory;
  /** The URL under which SCIM is served. */
  base: string;
  selection: Selection;
}

export async function listResources(
  call: Call,
  query: { filter?: string; startIndex?: number; count?: number },
): Promise<Resource> {
  const { context, actor, directory, selection } = call;
  authorize(actor, 'identity.provision');
  const startIndex = Math.max(1, query.startIndex ?? 1);
  const skip = startIndex - 1;
  const take = Math.max(0, Math.min(query.count ?? 100, context.settings.limits.pageSize));
  const withMembers = isSelected('members', selection);
  const answer = (items: Resource[], totalResults: number) =>
    listOf(
      items.map((item) => selectAttributes(dressed(call, item), selection)),
      { totalResults, startIndex },
    );
  if (!query.filter)
    return answer(await directory.search(context, { skip, take, withMembers }), await directory.count(context));

  const filter = parseFilter(query.filter);
  const hints = new Map(equalitiesIn(filter).filter((hint): hint is [string, string] => typeof hint[1] === 'string'));
  const id = hints.get('id');
  if (id !== undefined && !isUuid(id)) return answer([], 0);
  const candidates = await directory.search(context, { hints, withMembers: withMembers || isAbout(filter, 'members') });
  const found = candidates.filter((item) => matches(dressed(call, item), filter));
  return answer(found.slice(skip, skip + take), found.length);
}

export function listOf(items: Resource[], window = { totalResults: items.length, startIndex: 1 }): Resource {
  return {
    schemas: ['urn:ietf:params:scim:api:messages:2.0:ListResponse'],
    ...window,
    itemsPerPage: items.length,
    Resources: items,
  };
}

export async function getResource(call: Call, id: string): Promise<Resource> {
  authorize(call.actor, 'identity.provision');
  const resource = await find(call, id, { withMembers: isSelected('members', call.selection) });
  return selectAttributes(dressed(call, resource), call.selection);
}

/** `next` gives the resource as it should be, from what it is. Without an id, that is a new one. */
export function saveResource(
  call: Call,
  id: string | undefined,
  next: (current: Resource) => Resource,
): Promise<Resource> {
  return inTurn(call, async (inner) => {
    const current = id === undefined ? {} : await find(inner, id, { withMembers: true });
    return getResource(inner, await call.directory.save(inner.context, call.actor, next(current), id));
  });
}

export function deleteResource(call: Call, id: string): Promise<void> {
  return inTurn(call, async (inner) => {
    await find(inner, id, { withMembers: false });
    await call.directory.remove(inner.context, call.actor, id);
  });
}

async function find({ context, directory }: Call, id: string, options: { withMembers: boolean }): Promise<Resource> {
  const [resource] = isUuid(id) ? await directory.search(context, { ...options, hints: new Map([['id', id]]) }) : [];
  if (!resource) throw new NotFoundError(`There is no ${directory.name} ${id}`);
  return resource;
}

/** Providers send their changes in parallel, and each one reads before it writes. */
function inTurn<Result>(call: Call, work: (call: Call) => Promise<Result>): Promise<Result> {
  authorize(call.actor, 'identity.provision');
  return call.context.atomically(async (context) => {
    await context.db.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('meshwright.scim'))`;
    return work({ ...call, context });
  });
}

export function locationOf({ base, directory }: Call, { id }: Resource): string {
  return `${base}/${directory.name}s/${String(id)}`;
}

function dressed(call: Call, resource: Resource): Resource {
  const { name } = call.directory;
  const known = isResource(resource.meta) ? resource.meta : {};
  const meta = { ...known, resourceType: name, location: locationOf(call, resource) };
  const extensions = Object.keys(resource).filter((key) => key.startsWith('urn:'));
  return { schemas: [`${CORE}:${name}`, ...extensions], ...resource, meta };
}
