import { infoEntry, type Outputs } from '../../../adapters-sdk/index.js';
import { addressOf, datasetAt } from '../access/addressOf.js';
import type { Request } from '../adapter.js';
import { adoptTables, connectionForAdopted, releaseTables } from '../adoption/adoptTables.js';
import { hasCode } from '../database/connect.js';
import { writeRecord, writeRecordWith } from '../database/records.js';
import { enter, usersOf, type Workspace } from '../database/workspace.js';
import { partOf } from '../describe/product.js';
import type { Storage } from '../describe/storage.js';
import { execute, type ExecuteOptions } from '../execution/execute.js';
import { withRestarts } from '../execution/withRestarts.js';
import { lineageOfStorage } from '../lineage/lineageOfStorage.js';
import { asApplied, isAmong } from '../migration/journal.js';
import { asDeployed } from '../migration/record.js';
import { clearLeftovers } from '../migration/temporary.js';
import { describeLive } from '../plan/describeLive.js';
import { messageOf, refuseProblems } from '../plan/findings.js';
import { refuseUnreviewed } from '../plan/previewOf.js';
import { readLive } from '../plan/readLive.js';
import { type Subject, withPlanContext } from '../plan/withPlanContext.js';
import { ExposesPorts, refuseExposure } from '../port/guardPorts.js';
import { rehearseStorages } from '../rehearsal/rehearseStorages.js';
import type { Settings } from '../settings.js';
import { isRelation, isRoot, type Item, itemsOf } from '../structure/item.js';
import { planStorage, type StoragePlan } from './planStorage.js';

export async function provisionStorage(space: Workspace, request: Request, settings: Settings): Promise<Outputs> {
  const product = await describeLive(space, request, settings);
  const storage = partOf(product, request.component, 'storage');
  refuseProblems(storage.problems);
  const options = { ...settings, homes: product.homes, log: request.log };
  return withRestarts(space, options, async () => {
    const subject = { space, request, product, settings };
    return carryOut(subject, storage, await planAgain(subject, storage));
  });
}

/** Against what is live now. It may drop nothing more than the plan that was reviewed. */
async function planAgain(subject: Subject, storage: Storage): Promise<StoragePlan> {
  const { space, request, product } = subject;
  const needed = [...product.dependenciesOf(storage).filter((part) => part.kind === 'storage'), storage];
  const names = storage.declared.map(({ name }) => name);
  const isPlain = needed.length === 1 && storage.ddl.length === 0 && storage.home === undefined;
  const isNew =
    isPlain && !(await usersOf(space)).includes(storage.key) && (await readLive(space, [], names)).size === 0;

  const plan = await withPlanContext({ ...subject, only: isNew ? names : undefined }, async (context) => {
    const rehearsed = await rehearseStorages(context.scratch, needed, { ...context, database: space.database });
    const { wanted = new Map(), problems = [] } = rehearsed.get(storage.key) ?? {};
    refuseProblems(problems);
    return planStorage(context, storage, wanted);
  });
  refuseProblems(plan.problems);
  refuseUnreviewed(plan.migration.stages.flat(), request);
  for (const warning of plan.warnings) request.log.warn(messageOf(warning));
  return plan;
}

async function carryOut(
  { space, request, product, settings }: Subject,
  storage: Storage,
  plan: StoragePlan,
): Promise<Outputs> {
  const { log } = request;
  const { key, home } = storage;
  const { homes } = product;
  await enter(space, request);
  const roots = plan.described.flatMap((it) => plan.comparison.target.get(it) ?? []).filter(isRoot);
  const tables = roots.filter(({ kind }) => kind === 'table');
  const options: ExecuteOptions = {
    ...settings,
    homes,
    log,
    connect: home === undefined ? undefined : connectionForAdopted(space, roots, plan.isTrusted),
  };
  const adopt = (names: string[]) =>
    home === undefined ? undefined : adoptTables(space, { component: key, home, names, log });
  await adopt(tables.flatMap(({ origin }) => origin?.name ?? []));

  await execute(space, plan.migration, {
    ...options,
    beforeCommit: (db) => writeRecordWith(db, space, key, plan.record),
    afterCommit: () => writeRecord(space, key, plan.record),
    check: product.ports.length > 0 ? (db) => refuseExposure(space, db) : undefined,
  }).catch(async (error: unknown) => {
    if (!space.signal.aborted && !(error instanceof ExposesPorts) && !hasCode(error, '57P01'))
      await cleanUp(space, plan, options).catch((fault: unknown) =>
        log.warn(`Its helpers stay until the next deployment: ${String(fault)}`),
      );
    throw error;
  });
  await adopt(tables.map(({ name }) => name));
  await releaseTables(
    space,
    { component: key, log },
    roots.filter(({ schema }) => schema === home),
  );

  const { journal } = plan.record;
  const filled = storage.migrate.backfills.filter((rule) => !isAmong(journal.backfills, rule));
  const deployed = await readDeployed(space, plan, { homes, roots });
  await writeRecord(space, key, {
    ...plan.record,
    described: plan.described,
    deployed: deployed.map(asDeployed),
    journal: { ...journal, unfilled: [], backfills: [...journal.backfills, ...filled.map(asApplied)] },
  });
  const retiredColumns = plan.record.kept
    .flatMap((it) => plan.comparison.target.get(it) ?? [])
    .filter(({ kind, root }) => kind === 'column' && plan.described.includes(root));
  const schema = home ?? space.schema;
  const names = storage.declared.filter(({ isTable }) => isTable).map(({ name }) => name);
  const address = addressOf(space.admin.url, settings);
  return {
    lineage: lineageOfStorage(plan),
    publicInfo: {
      schema: infoEntry('Schema', schema),
      tables: infoEntry('Tables', names.join(', ')),
      datasets: roots
        .filter((item) => isRelation(item) && item.kind !== 'sequence')
        .map(({ name }) => datasetAt(address, space.database, schema, name)),
      ...(retiredColumns.length > 0 && {
        retiredColumns: retiredColumns.map(({ parent, name }) => ({ table: parent, column: name })),
      }),
    },
  };
}

async function readDeployed(
  space: Workspace,
  { described }: StoragePlan,
  { homes, roots }: { homes: string[]; roots: Item[] },
): Promise<Item[]> {
  const live = await readLive(space, homes, roots.every(isRelation) ? roots.map(({ name }) => name) : undefined);
  return described.flatMap((key) => live.get(key) ?? []);
}

/** A helper that converts or fills what is written must not outlast a change that has failed. */
async function cleanUp(space: Workspace, { before, comparison }: StoragePlan, options: ExecuteOptions): Promise<void> {
  const roots = new Set([...itemsOf(before), ...itemsOf(comparison.target)].map(({ root }) => root));
  const steps = clearLeftovers(await readLive(space, options.homes), roots, []);
  await execute(
    space,
    { stages: steps.length > 0 ? [steps] : [], main: [], locks: [] },
    { ...options, lockSeconds: Math.min(options.lockSeconds, 30) },
  );
}
