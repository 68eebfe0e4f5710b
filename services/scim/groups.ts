import { ConflictError, InputError } from '../../core/errors.js';
import { groupRefOf, shortRef } from '../../core/identity/names.js';
import type { Team } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import { appendEvent } from '../events/events.js';
import type { Directory } from './directory.js';
import { isResource, type Resource, textIn } from './patch.js';

export const groups: Directory = {
  name: 'Group',
  keys: ['displayName', 'externalId'],

  async list(context, { where: test, skip, take }) {
    const byName = { OR: [{ displayName: test?.value }, { ref: groupRefOf(test?.value ?? '') }] };
    const where = test && (test.attribute === 'externalId' ? { externalId: test.value } : byName);
    const rows = await context.db.team.findMany({ where, orderBy: { id: 'asc' }, skip, take });
    return {
      total: await context.db.team.count({ where }),
      items: await Promise.all(rows.map((row) => resourceOf(context, row))),
    };
  },

  async find(context, id) {
    const team = await context.db.team.findUnique({ where: { id } });
    return team ? resourceOf(context, team) : undefined;
  },

  async save(context, actor, resource, id) {
    const { db } = context;
    const displayName = textIn(resource, 'displayName');
    if (!displayName) throw new InputError('A group needs a displayName', { code: 'invalidValue' });
    const ref = groupRefOf(displayName);
    const before = await db.team.findUnique({ where: id === undefined ? { ref } : { id } });
    if (id === undefined && before)
      throw new ConflictError(`There is a ${shortRef(ref)} already`, { code: 'uniqueness' });

    const ids = [
      ...new Set(
        [resource.members]
          .flat()
          .filter(isResource)
          .map((member) => textIn(member, 'value') ?? ''),
      ),
    ];
    const found = await membersWith(context, 'id', ids);
    const stranger = ids.find((wanted) => !found.some((member) => member.id === wanted));
    if (stranger !== undefined)
      throw new InputError(`There is no user or group "${stranger}"`, { code: 'invalidValue' });

    const data = {
      displayName,
      externalId: textIn(resource, 'externalId') ?? null,
      members: found.map((member) => member.ref),
    };
    const team = await (before ? db.team.update({ where: { id }, data }) : db.team.create({ data: { ...data, ref } }));
    const only = (some: string[] = [], others: string[] = []) =>
      some.filter((it) => !others.includes(it)).map(shortRef);
    const changes = { added: only(team.members, before?.members), removed: only(before?.members, team.members) };
    await appendEvent(context, {
      type: before ? 'group.changed' : 'group.created',
      actor: actor.ref,
      subject: shortRef(team.ref),
      data: changes,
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

function membersWith({ db }: Context, key: 'id' | 'ref', values: string[]): Promise<{ id: string; ref: string }[]> {
  return queryRows(db, { id: Text, ref: Text })`
    SELECT id, ref FROM (SELECT id::text, ref FROM "Account" UNION ALL SELECT id::text, ref FROM "Team") member
    WHERE CASE WHEN ${key} = 'id' THEN id ELSE ref END = ANY(${values}::text[]) ORDER BY ref`;
}

async function resourceOf(context: Context, { id, displayName, externalId, members: refs }: Team): Promise<Resource> {
  const members = (await membersWith(context, 'ref', refs)).map((it) => ({
    value: it.id,
    type: it.ref.startsWith('user:') ? 'User' : 'Group',
  }));
  return { id, displayName, externalId: externalId ?? undefined, members };
}
