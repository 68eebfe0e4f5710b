import { nameIn, productIdOf } from '../../core/catalog/refs.js';
import { ConflictError, InputError, NotFoundError } from '../../core/errors.js';
import { warnOfIdlePermissions } from '../../core/identity/idlePermissions.js';
import { principalOf, shortRef } from '../../core/identity/names.js';
import { type Actor, authorize, type Permission } from '../../core/identity/rights.js';
import { builtInRoles } from '../../core/identity/roles.js';
import type { Assignment, NewAssignment, Role, RoleDefinition } from '../../core/identity/schemas.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import { keyOf } from '../../core/urn.js';
import type { RoleAssignment } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { requireEnvironment } from '../environments.js';
import { appendEvent } from '../events/events.js';
import { pageOf, pageSize, uuidCursor } from '../paging.js';
import { findStrangers, findUnknownDomains, findUnknownProducts } from './findUnknown.js';

export async function listRoles({ db, settings }: Context, actor: Actor): Promise<Role[]> {
  authorize(actor, 'identity.manage');
  const custom = await db.role.findMany({ orderBy: { name: 'asc' } });
  const held = await db.roleAssignment.groupBy({ by: ['role', 'subject'] });
  const roles = [
    ...[...builtInRoles].map(([id, permissions]): Role => ({ id, status: 'built-in', permissions: [...permissions] })),
    ...custom.map(({ name, permissions }): Role => ({ id: name, status: 'custom', permissions })),
  ];
  return roles.map((role) => ({
    ...role,
    holders: held.filter((it) => it.role === role.id).length,
    isDefault: role.id === settings.auth.defaultRole,
  }));
}

export function defineRole(
  context: Context,
  actor: Actor,
  { name, permissions, replace = true }: RoleDefinition,
): Promise<Role> {
  authorize(actor, 'identity.manage');
  if (builtInRoles.has(name) || name === 'none')
    throw new ConflictError(`The role "${name}" is built in`, { fix: 'Choose another name.' });
  return context.atomically(async (context) => {
    const data = { name, permissions };
    if (replace) await context.db.role.upsert({ where: { name }, create: data, update: { permissions } });
    else if ((await context.db.role.createMany({ data, skipDuplicates: true })).count === 0)
      throw new ConflictError(`There is a role "${name}" already`, { fix: 'Edit that one, or choose another name.' });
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
  const page = pageOf(rows, size, { item: assignmentOf, cursor: ({ id }) => id });
  return { ...page, items: await withWarnings(context, page.items, await listRoles(context, actor)) };
}

export async function grantRole(context: Context, actor: Actor, request: NewAssignment): Promise<Assignment> {
  const roles = await listRoles(context, actor);
  const names = roles.map(({ id }) => id);
  const { role, domain = '', product, environment = '', subdomains = false } = request;
  if (!names.includes(role))
    throw new InputError(`There is no role "${role}"`, { fix: `Use one of: ${names.join(', ')}.` });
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

  const granted = await context.atomically(async (context) => {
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
  const [answer = granted] = await withWarnings(context, [granted], roles);
  return answer;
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

async function withWarnings(context: Context, assignments: Assignment[], roles: Role[]): Promise<Assignment[]> {
  const named = (field: 'subject' | 'domain' | 'product') => [...new Set(assignments.flatMap((it) => it[field] ?? []))];
  const strangers = await findStrangers(context, named('subject'), { seesAccounts: true });
  const domains = await findUnknownDomains(context, named('domain'));
  const products = await findUnknownProducts(context, named('product'));
  return assignments.map((assignment) => {
    const { role, subject, domain = '', product = '' } = assignment;
    const permissions = (roles.find(({ id }) => id === role)?.permissions ?? []) as Permission[];
    const warnings = [
      strangers.get(subject),
      domains.get(domain),
      products.get(product),
      warnOfIdlePermissions(permissions, assignment),
    ].filter((it) => it !== undefined);
    return warnings.length > 0 ? { ...assignment, warnings } : assignment;
  });
}

function assignmentOf({ id, role, subject, domain, product, environment, subdomains }: RoleAssignment): Assignment {
  const scope = { domain: domain || undefined, product: product || undefined, environment: environment || undefined };
  return { id, status: 'granted', role, subject: shortRef(subject), ...scope, subdomains: subdomains || undefined };
}
