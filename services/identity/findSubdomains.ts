import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';

/**
 * Pairs each of these domains with those beneath it, at any depth. A domain names its own parent, so that counts only
 * from a location that is trusted with domains.
 */
export function findSubdomains({ db }: Context, domains: string[]): Promise<{ top: string; name: string }[]> {
  return queryRows(db, { top: Text, name: Text })`
    WITH RECURSIVE beneath (top, ref) AS (
      SELECT top, ('domain:default/' || top) COLLATE "C" FROM unnest(${domains}::text[]) top
      UNION SELECT beneath.top, e.ref COLLATE "C" FROM beneath
      JOIN "Relation" r ON r.target = beneath.ref AND r.type = 'partOf'
      JOIN "Entity" e ON e.ref = r.source AND e.active AND e.kind = 'domain'
      JOIN "Location" l ON l.id = e."locationId" AND 'domains' = ANY(l.trust)
    ) SELECT top, split_part(ref, '/', 2) AS name FROM beneath WHERE ref <> 'domain:default/' || top`;
}
