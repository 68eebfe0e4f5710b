import type { Context } from '../../context.js';
import { PREPARED } from '../../database/connect.js';
import { gather } from '../../database/gather.js';
import { queryRows, Text } from '../../database/queryRows.js';

/** Whoever waits for a deployment asks at each of its events, so those who ask together are answered together. */
export const isActiveNow: (context: Context, id: string) => Promise<boolean> = gather(async ({ db }, ids: string[]) => {
  const rows = await queryRows(db, { id: Text })`
    ${PREPARED} SELECT id::text FROM "Deployment" WHERE id = ANY(${ids}::uuid[]) AND status IN ('pending', 'running')`;
  return ids.map((id) => rows.some((row) => row.id === id.toLowerCase()));
});
