import type { Reader } from '../../core/access/readingSchemas.js';
import { itemsOf, textOf, valueAt } from '../../core/yaml/data.js';
import type { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { queryRows, Text, Timestamp } from '../database/queryRows.js';
import { loadDescriptor, partOf } from '../deployed/descriptors.js';
import { refOf, WITH_UNIT } from '../deployed/units.js';

const REASON = "Named in the port's specific.readers";

/** When each product was in the `specific.readers` of these components. It is read off the history of their deployments. */
export async function findReadingProducts(context: Context, where: Prisma.ComponentStateWhereInput): Promise<Reader[]> {
  const { db } = context;
  const states = await db.componentState.findMany({
    where,
    select: { id: true, key: true, componentId: true, ...WITH_UNIT },
  });
  const stateOf = new Map(states.map((state) => [state.id, state]));
  // Only a descriptor that has the word at all is worth parsing.
  const tasks = await queryRows(db, { stateId: Text, hash: Text, endedAt: Timestamp, actor: Text })`
    SELECT s.id::text AS "stateId", t."endedAt", d."createdBy" AS actor,
      CASE WHEN t.action = 'provision' AND strpos(x.text, 'readers') > 0 THEN x.hash ELSE '' END AS hash
    FROM "ComponentState" s JOIN "Deployment" d ON d."unitId" = s."unitId"
    JOIN "Task" t ON t."deploymentId" = d.id AND t.key = s.key AND t.status = 'done'
    JOIN "Descriptor" x ON x.hash = t."descriptorHash"
    WHERE s.id = ANY(${[...stateOf.keys()]}::uuid[]) ORDER BY t."endedAt"`;

  const readers: Reader[] = [];
  const current = new Map<string, Reader[]>();
  for (const { stateId, hash, endedAt, actor } of tasks) {
    const state = stateOf.get(stateId);
    if (!state) continue;
    const at = endedAt.toISOString();
    const named = hash ? await readersIn(context, hash, state.key) : [];
    const before = current.get(stateId) ?? [];
    for (const reader of before) if (!named.includes(reader.identity)) reader.endedAt = at;

    const terms = {
      port: state.componentId,
      ...refOf(state.unit),
      unmasked: false,
      reason: REASON,
      approvedBy: [actor],
    };
    const added = named
      .filter((identity) => !before.some((reader) => reader.identity === identity))
      .map((identity): Reader => ({ identity, ...terms, source: 'descriptor', startedAt: at }));
    readers.push(...added);
    current.set(stateId, [...before.filter((reader) => reader.endedAt === undefined), ...added]);
  }
  return readers;
}

async function readersIn(context: Context, hash: string, key: string): Promise<string[]> {
  const { fields } = partOf(await loadDescriptor(context, hash), key);
  return [...new Set(itemsOf(valueAt(fields.specific, 'readers')).flatMap((it) => textOf(it) ?? []))];
}
