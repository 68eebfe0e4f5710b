import type { Log } from '../../../adapters-sdk/index.js';
import { queryRows, Text } from '../../queryRows.js';
import { adoptionsOf } from '../adoption/ledger.js';
import { withAdmin } from '../database/connect.js';
import { inTurn } from '../database/turns.js';
import { placeOf } from '../database/workspace.js';
import { findUnguarded, guardPorts } from './guardPorts.js';

const LOCK_SECONDS = 10;

/**
 * Guards the ports that need it and have none, such as those that an earlier version deployed. One that cannot be
 * guarded now shows as drift.
 */
export async function guardAllPorts(url: string, warn: (message: string) => void): Promise<void> {
  const quiet = () => undefined;
  const log: Log = { debug: quiet, info: quiet, warn, error: warn };
  const { signal } = new AbortController();
  const schemas = await withAdmin(url, async (admin) => {
    const rows = await queryRows(
      admin,
      { schema: Text, owner: Text },
      "SELECT nspname AS schema, pg_get_userbyid(nspowner) AS owner FROM pg_namespace WHERE pg_has_role(nspowner, 'USAGE')",
    );
    const needy: string[] = [];
    for (const { schema, owner } of rows) {
      const place = placeOf(admin, admin.database, schema);
      if (place.owner === owner && (await findUnguarded(place)).length > 0) needy.push(schema);
    }
    return needy;
  });

  for (const schema of schemas) {
    await inTurn({ url, schema, signal }, async (admin) => {
      const space = { ...placeOf(admin, admin.database, schema), admin, signal, exists: true };
      const homes = [...new Set((await adoptionsOf(admin, schema)).map(({ home }) => home))];
      await guardPorts(space, await findUnguarded(space), { homes, log, lockSeconds: LOCK_SECONDS });
    }).catch((error: unknown) =>
      warn(`A port in ${schema} still runs its producer's code as its reader: ${String(error)}`),
    );
  }
}
