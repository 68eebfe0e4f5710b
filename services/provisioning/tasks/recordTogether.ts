/**
 * Tasks start and succeed in crowds, and each crowd is recorded by one statement. That leaves out a task whose row is
 * locked or whose case is not the plain one, and gives `false` for it. Its caller then records it alone.
 */
import { randomUUID } from 'node:crypto';
import type { ComponentState, Prisma } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { gather } from '../../database/gather.js';
import { queryRows, Text } from '../../database/queryRows.js';
import { columnsOf, type NewEvent } from '../../events/events.js';

interface Change {
  id: string;
  event: NewEvent;
}

type Names = 'unitId' | 'key' | 'componentId' | 'name' | 'adapterId' | 'descriptorHash';

interface Success extends Change {
  /** Those of the leases under which it has run. */
  holders: string[];
  /** It may have a run to end. */
  isWorkload: boolean;
  state: Pick<ComponentState, Names | 'revision' | 'additions' | 'sealedResult'> & {
    kind: string | undefined;
    sealedInfo: string | undefined;
    publicInfo: Prisma.InputJsonValue | undefined;
  };
}

export const startTogether = together(({ db }, starts: Change[]) => {
  const rows = starts.map(({ id, event }) => ({ id, ...columnsOf(event) }));
  return queryRows(db, { id: Text })`
    WITH started AS (
      UPDATE "Task" SET status = 'running', "startedAt" = ${new Date()} WHERE id = ANY(ARRAY(
        SELECT id FROM "Task" WHERE id = ANY(${starts.map(({ id }) => id)}::uuid[]) AND status = 'pending'
        FOR NO KEY UPDATE SKIP LOCKED
      )) RETURNING id
    ), logged AS (
      INSERT INTO "Event" (type, actor, subject, outcome, data)
      SELECT type, actor, subject, outcome, data FROM json_to_recordset(${JSON.stringify(rows)}::json)
        AS given (id uuid, type text, actor text, subject text, outcome text, data jsonb)
      WHERE id = ANY(ARRAY(SELECT id FROM started))
    )
    SELECT id::text FROM started`;
});

/** For provisionings that have completed. */
export const succeedTogether = together(({ db }, successes: Success[]) => {
  const now = new Date();
  const rows = successes.map(({ event, state, ...task }) => ({
    ...task,
    ...columnsOf(event),
    ...state,
    stateId: idAt(now),
  }));
  return queryRows(db, { id: Text })`
    WITH given AS (
      SELECT * FROM json_to_recordset(${JSON.stringify(rows)}::json) AS given (
        id uuid, holders uuid[], "isWorkload" boolean, type text, actor text, subject text, outcome text, data jsonb,
        "stateId" uuid, "unitId" uuid, key text, "componentId" text, name text, kind text, "adapterId" text,
        "descriptorHash" text, revision int, additions text[], "sealedResult" text, "sealedInfo" text, "publicInfo" json
      )
    ), kept AS (
      SELECT holder FROM "Lease" WHERE holder = ANY(${successes.flatMap(({ holders }) => holders)}::uuid[])
      FOR KEY SHARE SKIP LOCKED
    ), ended AS (
      UPDATE "Task" SET status = 'done', "endedAt" = ${now} WHERE id = ANY(ARRAY(
        SELECT task.id FROM given, LATERAL (
          SELECT id FROM "Task" t WHERE id = given.id AND status = 'running' AND NOT (given."isWorkload" AND EXISTS (
            SELECT FROM "Run" WHERE "deploymentId" = t."deploymentId" AND "endedAt" IS NULL LIMIT 1
          )) FOR NO KEY UPDATE SKIP LOCKED
        ) task WHERE holders <@ ARRAY(SELECT holder FROM kept)
      )) RETURNING id
    ), recorded AS (
      INSERT INTO "ComponentState" AS old (
        id, "unitId", key, "componentId", name, kind, "adapterId", status, "descriptorHash", revision,
        "provisionedHash", "sealedResult", additions, "sealedInfo", "publicInfo", "updatedAt"
      )
      SELECT "stateId", "unitId", key, "componentId", name, kind, "adapterId", 'deployed', "descriptorHash", revision,
        "descriptorHash", "sealedResult", additions, "sealedInfo", "publicInfo", ${now}
      FROM given JOIN ended USING (id)
      ON CONFLICT ("unitId", key) DO UPDATE SET
        "componentId" = excluded."componentId", name = excluded.name, kind = coalesce(excluded.kind, old.kind),
        "adapterId" = excluded."adapterId", status = excluded.status, "descriptorHash" = excluded."descriptorHash",
        revision = excluded.revision, "provisionedHash" = excluded."provisionedHash",
        "sealedResult" = excluded."sealedResult", additions = excluded.additions,
        "sealedInfo" = coalesce(excluded."sealedInfo", old."sealedInfo"),
        "publicInfo" = coalesce(excluded."publicInfo", old."publicInfo"),
        error = NULL, "dataRemoved" = false, "updatedAt" = excluded."updatedAt"
    ), logged AS (
      INSERT INTO "Event" (type, actor, subject, outcome, data)
      SELECT type, actor, subject, outcome, data FROM given JOIN ended USING (id)
    )
    SELECT id::text FROM ended`;
});

/** If the statement fails, each task finds out alone whether that was its fault. */
function together<Input extends Change>(
  record: (context: Context, changes: Input[]) => Promise<{ id: string }[]>,
): (context: Context, change: Input) => Promise<boolean> {
  return gather(async (context, changes: Input[]) => {
    const recorded = await record(context, changes).catch((error: unknown) => {
      context.log.warn({ err: error }, 'Tasks could not be recorded together');
      return [];
    });
    return changes.map(({ id }) => recorded.some((row) => row.id === id));
  });
}

/** A UUID of version 7, as Prisma makes them: components are listed in the order of their ids. */
function idAt(time: Date): string {
  const digits = time.getTime().toString(16).padStart(12, '0');
  return `${digits.slice(0, 8)}-${digits.slice(8)}-7${randomUUID().slice(15)}`;
}
