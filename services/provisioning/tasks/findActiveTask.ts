import { Type } from 'typebox';
import { type Task, TaskStatus } from '../../../prisma/client/client.js';
import { PREPARED } from '../../database/connect.js';
import { gather } from '../../database/gather.js';
import { queryRows, Text, TextOrNull } from '../../database/queryRows.js';
import { ACTIVE } from '../deployments/rows.js';

export type Blocker = Pick<Task, 'componentId' | 'status' | 'reason'>;
const BlockerOrNull = Type.Union([
  Type.Object({ componentId: Text, status: Type.Enum(TaskStatus), reason: TextOrNull }),
  Type.Null(),
]);

interface ActiveTask {
  task: Task;
  /** One of the tasks that it comes after, and that is not done. */
  blocker: Blocker | undefined;
  /** Its component's access list. */
  aclId: string | undefined;
}

/** Tasks start in crowds, so those that come together are read together. */
export const findActiveTask = gather(async ({ db }, ids: string[]): Promise<(ActiveTask | undefined)[]> => {
  const [tasks, facts] = await Promise.all([
    db.task.findMany({ where: { id: { in: ids }, ...ACTIVE } }),
    queryRows(db, { id: Text, blocker: BlockerOrNull, aclId: TextOrNull })`
      ${PREPARED} SELECT t.id::text, (
        SELECT json_build_object('componentId', "componentId", 'status', status, 'reason', reason) FROM "Task"
        WHERE "deploymentId" = t."deploymentId" AND position = ANY(t.after) AND status <> 'done' LIMIT 1
      ) AS blocker, (
        SELECT acl.id::text FROM "ComponentState" state JOIN "Acl" acl USING (id)
        WHERE state."unitId" = (SELECT "unitId" FROM "Deployment" WHERE id = t."deploymentId") AND state.key = t.key
      ) AS "aclId"
      FROM unnest(${ids}::uuid[]) wanted, LATERAL (SELECT * FROM "Task" WHERE id = wanted LIMIT 1) t`,
  ]);
  return ids.map((id) => {
    const task = tasks.find((it) => it.id === id);
    const { blocker, aclId } = facts.find((it) => it.id === id) ?? {};
    return task && { task, blocker: blocker ?? undefined, aclId: aclId ?? undefined };
  });
});
