import { nameIn, productIdOf } from '../../core/catalog/refs.js';
import { ConflictError, InputError, NotFoundError } from '../../core/errors.js';
import { principalOf, shortRef } from '../../core/identity/names.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { builtInRoles } from '../../core/identity/roles.js';
import type { Assignment, NewAssignment, Role, RoleDefinition } from '../../core/identity/schemas.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import { keyOf } from '../../core/urn.js';
import type { RoleAssignment } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { requireEnvironment } from '../environments.js';
import { appendEvent } from '../events/events.js';
import { pageOf, pageSize, uuidCursor } from '../paging.js';

export async function listRoles({ db }: Context, actor: Actor): Promise<Role[]> {
  authorize(actor, 'identity.manage');
  const custom = await db.role.findMany({ orderBy: { name: 'asc' } });
  return [
    ...[...builtInRoles].map(([id, permissions]): Role => ({ id, status: 'built-in', permissions: [...permissions] })),
    ...custom.map(({ name, permissions }): Role => ({ id: name, status: 'custom', permissions })),
  ];
}

export function defineRole(context: Context, actor: Actor, { name, permissions }: RoleDefinition): Promise<Role> {
  authorize(actor, 'identity.manage');
  if (builtInRoles.has(name) || name === 'none')
    throw new ConflictError(`The role "${name}" is built in`, { fix: 'Choose another name.' });
  return context.atomically(async (context) => {
    await context.db.role.upsert({ where: { name }, create: { name, permissions }, update: { permissions } });
    await appendEvent(context, { type: 'role.defined', actor: actor.ref, subject: name, data: { permissions } });
    return { id: name, status: 'custom', permissions };
  });
}

/** Whoever held it loses it. */
export function deleteRole(context: Context, actor: Actor, name: string): Promise<void> {
  authorize(actor, 'identity.manage');
  return context.atomically(async (context) => {
    if ((await context.db.role.deleteMany({ where: { name } })).count === 0)
      throw new NotFoundError(`There is no custom role "${name}"`);
    const { count } = await context.db.roleAssignment.deleteMany({ where: { role: name } });
    await appendEvent(context, { type: 'role.deleted', actor: actor.ref, subject: name, data: { assignments: count } });
  });
}

export async function listAssignments(context: Context, actor: Actor, query: PageQuery): Promise<Page<Assignment>> {
  authorize(actor, 'identity.manage');
  const size = pageSize(context, query);
  const rows = await context.db.roleAssignment.findMany({
    where: { id: { gt: uuidCursor(query) } },
    orderBy: { id: 'asc' },
    take: size + 1,
  });
  return pageOf(rows, size, { item: assignmentOf, cursor: ({ id }) => id });
}

export async function grantRole(context: Context, actor: Actor, request: NewAssignment): Promise<Assignment> {
  const roles = (await listRoles(context, actor)).map(({ id }) => id);
  const { role, domain = '', product, environment = '', subdomains = false } = request;
  if (!roles.includes(role))
    throw new InputError(`There is no role "${role}"`, { fix: `Use one of: ${roles.join(', ')}.` });
  if (domain && product)
    throw new InputError('A role is granted on a domain or on a product', { fix: 'Give only one of them.' });
  if (subdomains && !domain)
    throw new InputError('Only a role on a domain can reach subdomains', { fix: 'Name the domain.' });
  if (environment) requireEnvironment(context, environment);
  const data = {
    role,
    subject: principalOf(request.subject),
    domain: keyOf(nameIn(domain)),
    product: product ? keyOf(productIdOf(product)) : '',
    environment,
    subdomains,
  };

  return context.atomically(async (context) => {
    const { count } = await context.db.roleAssignment.createMany({ data, skipDuplicates: true });
    const assignment = assignmentOf(await context.db.roleAssignment.findFirstOrThrow({ where: data }));
    if (count > 0)
      await appendEvent(context, {
        type: 'role.granted',
        actor: actor.ref,
        subject: assignment.subject,
        data: assignment,
      });
    return assignment;
  });
}

export function revokeRole(context: Context, actor: Actor, id: string): Promise<void> {
  authorize(actor, 'identity.manage');
  return context.atomically(async (context) => {
    const row = await context.db.roleAssignment.findUnique({ where: { id } });
    if (!row)
      throw new NotFoundError(`There is no role assignment ${id}`, {
        fix: 'List them with: meshwright role assignments',
      });
    await context.db.roleAssignment.deleteMany({ where: { id } });
    const { status, ...data } = assignmentOf(row);
    await appendEvent(context, { type: 'role.revoked', actor: actor.ref, subject: data.subject, data });
  });
}

function assignmentOf({ id, role, subject, domain, product, environment, subdomains }: RoleAssignment): Assignment {
  const scope = { domain: domain || undefined, product: product || undefined, environment: environment || undefined };
  return { id, status: 'granted', role, subject: shortRef(subject), ...scope, subdomains: subdomains || undefined };
}
