/** A component's state knows only its latest adapter. What earlier ones have kept is known from their tasks. */
import type { Wanted } from '../../../core/provisioning/goal.js';
import type { Task } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { queryRows, Text } from '../../database/queryRows.js';
import { loadDescriptor, partOf } from '../../deployed/descriptors.js';

/** Each part as a former adapter last had it, if the last thing that this adapter did was to remove it and keep its data. */
export async function keptByFormerAdapters(context: Context, unitId: string): Promise<Wanted[]> {
  const removals = await queryRows(context.db, { key: Text, adapterId: Text, descriptorHash: Text })`
    SELECT key, "adapterId", "descriptorHash" FROM (
      SELECT DISTINCT ON (t.key, t."adapterId") t.*
      FROM "Task" t JOIN "Deployment" d ON d.id = t."deploymentId"
      JOIN "ComponentState" s ON s."unitId" = d."unitId" AND s.key = t.key AND s."adapterId" <> t."adapterId"
      WHERE d."unitId" = ${unitId}::uuid AND t.status = 'done'
      ORDER BY t.key, t."adapterId", d.number DESC, t.position DESC
    ) latest
    WHERE action = 'unprovision' AND NOT "removeData" AND NOT forgotten ORDER BY key, "adapterId"`;

  const kept: Wanted[] = [];
  for (const { key, adapterId, descriptorHash: hash } of removals) {
    const source = await loadDescriptor(context, hash);
    kept.push({ hash, descriptor: source.descriptor, part: partOf(source, key), adapterId });
  }
  return kept;
}

/** From now on, no plan asks this adapter to delete what it has kept of the part. */
export async function forgetKeptData(
  { db }: Context,
  unitId: string,
  { key, adapterId }: Pick<Task, 'key' | 'adapterId'>,
): Promise<void> {
  await db.task.updateMany({
    where: { key, adapterId, deployment: { unitId } },
    data: { forgotten: true, unsettledUntil: null },
  });
}
