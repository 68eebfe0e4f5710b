import { AdapterError, infoEntry, type Outputs } from '../../../adapters-sdk/index.js';
import { Bool, queryRows, Text } from '../../queryRows.js';
import { addressOf, datasetAt } from '../access/addressOf.js';
import type { Workspace } from '../database/workspace.js';
import { rehearserOf } from '../rehearsal/scratch.js';
import type { Settings } from '../settings.js';
import { identifier } from '../sql/parse.js';
import { relationsIn } from './relations.js';

/** dbt makes its tables anew with each run, so only default privileges last. */
const SCHEMA = `
  SELECT has_schema_privilege($2, n.oid, 'USAGE') AS "isOpen", coalesce(
      (SELECT pg_get_userbyid(relowner) FROM pg_class WHERE relnamespace = n.oid GROUP BY 1 ORDER BY count(*) DESC LIMIT 1),
      pg_get_userbyid(nspowner)) AS maker
  FROM pg_namespace n WHERE nspname = $1`;

/**
 * For a team that runs dbt by itself. The schema's owner must open it to the product: the adapter grants nothing, or a
 * descriptor could publish anybody's tables.
 */
export async function admitExternal(space: Workspace, schema: string, settings: Settings): Promise<Outputs> {
  const { admin, owner, database } = space;
  const field = 'specific.dbt.external.schema';
  const [found] = await queryRows(admin, { isOpen: Bool, maker: Text }, SCHEMA, [schema, owner]);
  if (!found) {
    const solutions = ['Run dbt first, or name the schema that it builds in.'];
    throw new AdapterError(`There is no schema "${schema}" in the database "${database}"`, { field, solutions });
  }
  if (!found.isOpen) {
    const name = identifier(schema);
    const statements = [
      `GRANT USAGE ON SCHEMA ${name} TO ${owner}, ${rehearserOf(database)};`,
      `GRANT SELECT ON ALL TABLES IN SCHEMA ${name} TO ${owner};`,
      `ALTER DEFAULT PRIVILEGES FOR ROLE ${identifier(found.maker)} IN SCHEMA ${name} GRANT SELECT ON TABLES TO ${owner};`,
    ];
    const solutions = [`Have its owner run this, and then resume the deployment:\n${statements.join('\n')}`];
    throw new AdapterError(`This product may not read the schema "${schema}" yet`, { field, solutions });
  }
  const address = addressOf(admin.url, settings);
  const tables = [...(await relationsIn(admin, schema)).keys()];
  const datasets = tables.map((table) => datasetAt(address, database, schema, table));
  return { publicInfo: { schema: infoEntry('Schema', schema), datasets }, runsElsewhere: true };
}
