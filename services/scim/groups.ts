import { sha256 } from '../../clients/sha256.js';
import { ConflictError, InputError } from '../../core/errors.js';
import { groupRefOf, shortRef } from '../../core/identity/names.js';
import { attributeOf, isResource, type Resource, textIn } from '../../core/scim/resource.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import { appendEvent } from '../events/events.js';
import { findTeamsNamed } from '../identity/findTeamsNamed.js';
import type { Directory } from './directory.js';

export const groups: Directory = {
  name: 'Group',

  count: ({ db }) => db.team.count(),

  async search(context, { hints, skip, take, withMembers }) {
    const name = hints?.get('displayname');
    const named = name === undefined ? undefined : await findTeamsNamed(context, [name]);
    const where = {
      id: hints?.get('id'),
      externalId: hints?.get('externalid'),
      ref: named && { in: named.map(({ ref }) => ref) },
    };
    const teams = await context.db.team.findMany({ where, orderBy: { id: 'asc' }, skip, take });
    const refs = withMembers ? [...new Set(teams.flatMap(({ members }) => members))] : [];
    const ids = new Map((await membersWith(context, 'ref', refs)).map(({ ref, id }) => [ref, id]));
    const memberOf = (ref: string) => ({ value: ids.get(ref), type: ref.startsWith('user:') ? 'User' : 'Group' });
    return teams.map(({ id, displayName, externalId, members }) => ({
      id,
      displayName,
      externalId: externalId ?? undefined,
      members: members.filter((ref) => ids.has(ref)).map(memberOf),
    }));
  },

  async save(context, actor, resource, id) {
    const { db } = context;
    const displayName = textIn(resource, 'displayName');
    if (!displayName) throw new InputError('A group needs a displayName', { code: 'invalidValue' });
    const before = id === undefined ? null : await db.team.findUnique({ where: { id } });
    const namesakes = displayName === before?.displayName ? [] : await findTeamsNamed(context, [displayName]);
    if (namesakes.some(({ ref }) => ref !== before?.ref))
      throw new ConflictError(`There is a group "${displayName}" already`, { code: 'uniqueness' });

    const data = {
      displayName,
      externalId: textIn(resource, 'externalId') ?? null,
      members: await readMembers(context, resource),
    };
    const team = before
      ? await db.team.update({ where: { id }, data })
      : await db.team.create({ data: { ...data, ref: await freeRefFor(context, displayName) } });
    await appendEvent(context, {
      type: before ? 'group.changed' : 'group.created',
      actor: actor.ref,
      subject: shortRef(team.ref),
      data: { added: onlyIn(team.members, before?.members), removed: onlyIn(before?.members, team.members) },
    });
    return team.id;
  },

  async remove(context, actor, id) {
    const { db } = context;
    const { ref } = await db.team.delete({ where: { id } });
    await db.$executeRaw`UPDATE "Team" SET members = array_remove(members, ${ref}) WHERE ${ref} = ANY(members)`;
    const { count } = await db.roleAssignment.deleteMany({ where: { subject: ref } });
    await appendEvent(context, {
      type: 'group.deleted',
      actor: actor.ref,
      subject: shortRef(ref),
      data: { roles: count },
    });
  },
};

/** "Data Team" and "Data-Team" are two groups. The later one gets a suffix that nobody can have granted anything to. */
async function freeRefFor({ db }: Context, displayName: string): Promise<string> {
  const plain = groupRefOf(displayName);
  let ref = plain;
  while (await db.team.count({ where: { ref } })) ref = `${plain}-${sha256(`${ref} ${displayName}`).slice(0, 6)}`;
  return ref;
}

async function readMembers(context: Context, resource: Resource): Promise<string[]> {
  const members = [attributeOf(resource, 'members') ?? []].flat();
  const ids = members.map((member) => (isResource(member) && textIn(member, 'value')) || JSON.stringify(member));
  const found = await membersWith(context, 'id', ids);
  const known = new Set(found.map(({ id }) => id));
  const stranger = ids.find((id) => !known.has(id));
  if (stranger !== undefined) throw new InputError(`There is no user or group "${stranger}"`, { code: 'invalidValue' });
  return found.map(({ ref }) => ref);
}

function onlyIn(refs: string[] = [], others: string[] = []): string[] {
  const excluded = new Set(others);
  return refs.filter((ref) => !excluded.has(ref)).map(shortRef);
}

async function membersWith(
  { db }: Context,
  key: 'id' | 'ref',
  values: string[],
): Promise<{ id: string; ref: string }[]> {
  if (values.length === 0) return [];
  return queryRows(db, { id: Text, ref: Text })`
    SELECT id, ref FROM (SELECT id::text, ref FROM "Account" UNION ALL SELECT id::text, ref FROM "Team") member
    WHERE CASE WHEN ${key} = 'id' THEN id ELSE ref END = ANY(${values}::text[]) ORDER BY ref`;
}
