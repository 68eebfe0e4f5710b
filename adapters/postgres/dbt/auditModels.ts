import type { RunOutcome } from '../../../adapters-sdk/index.js';
import { inTransaction, tentatively } from '../database/connect.js';
import { overTime } from '../database/logins.js';
import { asProduct } from '../database/workspace.js';
import { qualified } from '../names.js';
import { describeLive } from '../plan/describeLive.js';
import { audit } from '../workload/audit.js';
import { publishedNameOf } from './relations.js';
import type { DbtRun } from './runDbt.js';
import type { Switch } from './switchOver.js';

/**
 * Checks the ports' contracts before the switch, so that no reader waits for it. For that while, the build's schema
 * stands before the product's, and has each model under the name that it will get.
 */
export async function auditModels(job: DbtRun, { schema, built }: Switch): Promise<RunOutcome> {
  const { space, request, workload, settings, isDeploying } = job;
  const described = await describeLive(space, request, settings);
  const product = { ...described, homes: [space.schema, ...described.homes] };
  const timeLimit = overTime('The audit', settings.workloadSeconds, "Make the contracts' rules quicker.");
  const views = built.map(
    (alias) => `CREATE VIEW ${qualified(schema, publishedNameOf(alias))} AS SELECT * FROM ${qualified(schema, alias)}`,
  );
  return asProduct(space, { purpose: isDeploying ? 'work' : 'run', timeLimit }, ({ db }) =>
    inTransaction(db, () =>
      tentatively(db, async () => {
        await db.query(views.join(';'));
        return audit({ ...space, schema }, db, { product, workload: workload.key, isDeploying, log: request.log });
      }),
    ),
  );
}
