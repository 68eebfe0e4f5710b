/** The one transaction in which a run's models become what readers see. */
import type { RunCheck, RunOutcome } from '../../../adapters-sdk/index.js';
import { Int, oneRow } from '../../queryRows.js';
import { CATALOG_ONLY, type Db } from '../database/connect.js';
import { writeRecord, writeRecordWith } from '../database/records.js';
import { watchBlockers } from '../database/watchBlockers.js';
import { asProduct, type Place, usersOf } from '../database/workspace.js';
import { adoptedSchemasOf, componentsWithin } from '../describe/product.js';
import { patiently } from '../execution/patiently.js';
import { withRestarts } from '../execution/withRestarts.js';
import { keyOf } from '../names.js';
import { readQuery } from '../port/drift.js';
import { innerViewOf } from '../port/guard.js';
import { type PortView, refuseExposure } from '../port/guardPorts.js';
import { viewsOf } from '../port/planPort.js';
import { noteRespelling } from '../port/respellings.js';
import { commitRun } from '../workload/committedRuns.js';
import type { DbtRecord } from './record.js';
import type { DbtRun } from './runDbt.js';
import { type Stranded, type Switch, switchOver } from './switchOver.js';

interface Batch {
  change: Switch;
  record: DbtRecord;
  outcome: RunOutcome;
}

/** Rolls the transaction back. */
class Withheld extends Error {
  constructor(readonly checks: RunCheck[]) {
    super('The batch is withheld');
  }
}

export async function publishModels(job: DbtRun, batch: Batch): Promise<RunOutcome> {
  const { space, request, workload, settings } = job;
  const options = { ...settings, homes: adoptedSchemasOf(request), log: request.log };
  try {
    await withRestarts(space, options, () => inOneTransaction(job, (db, tries) => publish(job, batch, { db, tries })));
    await writeRecord(space, workload.key, batch.record);
    request.log.info('The models are published');
    return batch.outcome;
  } catch (error) {
    if (!(error instanceof Withheld)) throw error;
    return { checks: [...(batch.outcome.checks ?? []), ...error.checks], withheld: true };
  }
}

/** As the owner of the ports' views, who has the runner's rights too. */
function inOneTransaction(
  { space, request, settings }: DbtRun,
  work: (db: Db, tries: number) => Promise<void>,
): Promise<void> {
  return asProduct(space, { purpose: 'change' }, async ({ db }) => {
    await db.query(`${CATALOG_ONLY}; SET jit = off`);
    const { pid } = await oneRow(db, { pid: Int }, 'SELECT pg_backend_pid() AS pid');
    const watch = watchBlockers(space, pid, request.log);
    try {
      const patience = { db, watch, signal: space.signal, lockSeconds: settings.lockSeconds };
      await patiently(patience, (tries) => work(db, tries));
    } finally {
      await watch.stop();
    }
  });
}

async function publish(job: DbtRun, { change, record, outcome }: Batch, { db, tries }: { db: Db; tries: number }) {
  const { space, request, workload, isDeploying } = job;
  const ports = await viewsOf(space.admin, space.schema, await usersOf(space));
  const spellings = await spellingsOf(db, space, ports);
  const stranded = await switchOver(db, space, change, tries);
  const misfits = checksOfStranded(job, ports, stranded);
  if (misfits.length > 0 && !isDeploying) throw new Withheld(misfits);
  await refuseExposure(space, db);
  // One that is stranded does differ, until it is provisioned.
  const replaced = ports.filter(({ component }) => !misfits.some(({ port = '' }) => keyOf({ id: port }) === component));
  for (const [port, after] of await spellingsOf(db, space, replaced))
    await noteRespelling(space, port, { before: spellings.get(port) ?? after, after });
  await writeRecordWith(db, space, workload.key, record);
  await commitRun(space, db, { component: workload.key, id: job.run.id }, outcome);
  for (const { schema, name, reason } of stranded)
    request.log.warn(`The view ${schema}.${name} shows the earlier rows until it is made again: ${reason}`);
}

async function spellingsOf(db: Db, space: Place, ports: PortView[]): Promise<Map<string, string>> {
  const spellings = new Map<string, string>();
  for (const { component, view } of ports)
    spellings.set(component, (await readQuery({ ...space, admin: db }, component, view)).digest);
  return spellings;
}

function checksOfStranded({ space, request }: DbtRun, ports: PortView[], stranded: Stranded[]): RunCheck[] {
  const ids = new Map(componentsWithin(request.product).map((component) => [keyOf(component), component.id]));
  return ports.flatMap(({ view, component }) => {
    const found = stranded.find((it) => it.schema === space.schema && [view, innerViewOf(component)].includes(it.name));
    if (!found) return [];
    const message = `Its model no longer has the columns that it was deployed with: ${found.reason}`;
    return { name: 'Columns', passed: false, port: ids.get(component) ?? component, message };
  });
}
