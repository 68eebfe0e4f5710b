import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';

/** SCIM's groups that have one of these names now. Case is ignored, and nothing else. */
export function findTeamsNamed({ db }: Context, names: string[]): Promise<{ name: string; ref: string }[]> {
  return queryRows(db, { name: Text, ref: Text })`
    SELECT name, ref FROM unnest(${names}::text[]) name JOIN "Team" ON lower("displayName") = lower(name) ORDER BY id`;
}
