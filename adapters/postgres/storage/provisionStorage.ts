import { infoEntry, type Outputs } from '../../../adapters-sdk/index.js';
import type { Request } from '../adapter.js';
import { adoptTables, connectionForAdopted, releaseTables } from '../adoption/adoptTables.js';
import { writeRecord, writeRecordWith } from '../database/records.js';
import { enter, type Workspace } from '../database/workspace.js';
import { describeProduct, partOf } from '../describe/product.js';
import { execute, type ExecuteOptions } from '../execution/execute.js';
import { asDeployed } from '../migration/record.js';
import { clearLeftovers } from '../migration/temporary.js';
import { messageOf, refuseProblems } from '../plan/findings.js';
import { refuseUnreviewed } from '../plan/previewOf.js';
import { readLive } from '../plan/readLive.js';
import { withPlanContext } from '../plan/withPlanContext.js';
import { findUnguarded, guardPorts } from '../port/guardPorts.js';
import { rehearseStorages } from '../rehearsal/rehearseStorages.js';
import type { Settings } from '../settings.js';
import { isRelation, isRoot, type Item, itemsOf } from '../structure/item.js';
import { planStorage, type StoragePlan } from './planStorage.js';

/** Plans again, against what is live now, and runs that if it drops nothing more than the plan that was reviewed. */
export async function provisionStorage(space: Workspace, request: Request, settings: Settings): Promise<Outputs> {
  const { log } = request;
  const product = describeProduct(request);
  const storage = partOf(product, request.component, 'storage');
  const { key, home } = storage;
  const { homes } = product;
  refuseProblems(storage.problems);

  const plan = await withPlanContext({ space, request, product, settings }, async (context) => {
    const needed = [...product.dependenciesOf(storage).filter((part) => part.kind === 'storage'), storage];
    const { wanted = new Map(), problems = [] } =
      (await rehearseStorages(context.scratch, needed, { ...context, database: space.database })).get(key) ?? {};
    refuseProblems(problems);
    return planStorage(context, storage, wanted);
  });
  refuseProblems(plan.problems);
  refuseUnreviewed(plan.migration.stages.flat(), request);
  for (const warning of plan.warnings) log.warn(messageOf(warning));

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
    async afterCommit() {
      await writeRecord(space, key, plan.record);
      await guardPorts(space, await findUnguarded(space), options);
    },
  }).catch(async (error: unknown) => {
    if (!space.signal.aborted)
      await cleanUp(space, plan, options).catch((fault: unknown) =>
        log.warn(`Its helpers stay until the next deployment: ${String(fault)}`),
      );
    throw error;
  });
  if (plan.migration.stages.length > 1) await guardPorts(space, await findUnguarded(space), options);
  await adopt(tables.map(({ name }) => name));
  await releaseTables(
    space,
    { component: key, log },
    roots.filter(({ schema }) => schema === home),
  );

  const deployed = await readDeployed(space, plan, { homes, roots });
  await writeRecord(space, key, {
    ...plan.record,
    described: plan.described,
    deployed: deployed.map(asDeployed),
    unfilled: [],
  });
  const retiredColumns = plan.record.kept
    .flatMap((it) => plan.comparison.target.get(it) ?? [])
    .filter(({ kind, root }) => kind === 'column' && plan.described.includes(root));
  return {
    publicInfo: {
      schema: infoEntry('Schema', home ?? space.schema),
      tables: infoEntry(
        'Tables',
        storage.declared
          .filter(({ isTable }) => isTable)
          .map(({ name }) => name)
          .join(', '),
      ),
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
