/**
 * Rehearses a whole product. Its storages are built from their descriptions and compared with what is live. Then its
 * workloads and ports run on an empty copy of what the tables will be.
 */
import pg from 'pg';
import type { Lineage, Preview } from '../../../adapters-sdk/index.js';
import { attempt, tentatively } from '../database/connect.js';
import { readRecords } from '../database/records.js';
import { rehearseDbt } from '../dbt/rehearseDbt.js';
import { standInForModels } from '../dbt/standIns.js';
import { fieldsOf } from '../describe/fields.js';
import type { Port } from '../describe/port.js';
import type { Part } from '../describe/product.js';
import type { Storage } from '../describe/storage.js';
import { lineageOfPort } from '../lineage/lineageOfPort.js';
import { lineageOfStorage } from '../lineage/lineageOfStorage.js';
import { lineageOfWorkload } from '../lineage/lineageOfWorkload.js';
import type { Step } from '../migration/step.js';
import { withoutTemporary } from '../migration/temporary.js';
import { compareMasks } from '../port/driftOfRestrictions.js';
import { describeMisfit, isBreach, type PortRecord } from '../port/fit.js';
import { planPort, type PortPlan } from '../port/planPort.js';
import { copyInto } from '../rehearsal/copyInto.js';
import { judgeFailure } from '../rehearsal/judgeFailure.js';
import { rehearseStorages } from '../rehearsal/rehearseStorages.js';
import { withFactsOf } from '../rehearsal/renameCopy.js';
import { trySteps } from '../rehearsal/trySteps.js';
import { namesIn } from '../sql/parse.js';
import { planStorage, type StoragePlan } from '../storage/planStorage.js';
import { subjectOf } from '../structure/definitions.js';
import { isRoot, type Item, itemKey, itemsOf } from '../structure/item.js';
import { namesInRules, rehearseRules } from '../workload/audit.js';
import { rehearseWorkload, stepsOfWorkload } from '../workload/rehearseWorkload.js';
import { type Findings, mergeFindings } from './findings.js';
import { previewOf, type ShownStep, withSizes } from './previewOf.js';
import type { PlanContext } from './withPlanContext.js';

interface Outcome extends Findings {
  steps: ShownStep[];
  /** Whether what depends on it can count on all that it makes. */
  isWhole: boolean;
  lineage?: Lineage | undefined;
  /** In place of the count of its statements. */
  summary?: string;
}

type Context = PlanContext & { environment: string | undefined };

const WAITS = 'It does not run in this deployment, since trigger.onDeploy is false';

/** By the components' keys. */
export async function previewProduct(context: Context): Promise<Map<string, Preview>> {
  const { product, scratch, space, live } = context;
  const outcomes = new Map<string, Outcome>();
  const storages = product.parts.filter((part) => part.kind === 'storage');
  const rehearsed = await rehearseStorages(scratch, storages, { ...context, database: space.database });
  const movers = new Map<string, Storage>();
  const kept: Item[] = [];

  for (const storage of storages) {
    const { wanted, problems = [] } = rehearsed.get(storage.key) ?? {};
    const plan = wanted && problems.length === 0 ? await planStorage(context, storage, wanted) : undefined;
    const steps = plan ? await withSizes(space.admin, plan.migration.stages.flat(), plan.comparison.current) : [];
    outcomes.set(storage.key, {
      ...mergeFindings({ problems }, plan ?? {}),
      steps,
      isWhole: plan?.problems.length === 0,
      lineage: plan && lineageOfStorage(plan),
    });
    kept.push(...(plan?.record.kept.flatMap((key) => plan.comparison.target.get(key) ?? []) ?? []));
    if (!plan || steps.length === 0) continue;
    live.replace(plan.before.values(), outcomeOf(plan));
    for (const key of plan.comparison.dropped) movers.set(key, storage);
  }

  const rest = product.parts.filter((part) => part.kind !== 'storage');
  const uncopied = rest.length > 0 ? await copyProduct(context) : new Set<string>();
  const schemas = [scratch.schema, ...product.homes];
  const gapFor = (part: Part) => {
    const open = product.dependenciesOf(part).find(({ key }) => outcomes.get(key)?.isWhole === false);
    if (open) return `${open.component.id} could not be rehearsed to its end`;
    return uncopied.size > 0 ? `The rehearsal could not copy the ${[...uncopied][0] ?? ''}` : undefined;
  };
  for (const part of rest) {
    if (part.problems.length > 0) {
      outcomes.set(part.key, { problems: part.problems, warnings: [], steps: [], isWhole: false });
    } else if (part.kind === 'dbt') {
      outcomes.set(part.key, await rehearseDbt(context, part));
    } else if (part.kind === 'workload') {
      const rehearse = () => rehearseWorkload({ ...context, gap: gapFor(part) }, part);
      // No port can count on what a workload makes only after the deployment.
      const findings = await (part.runsOnDeploy ? rehearse() : tentatively(scratch.db, rehearse));
      outcomes.set(part.key, {
        ...findings,
        steps: part.runsOnDeploy ? stepsOfWorkload(part, live.items) : [],
        isWhole: findings.problems.length + findings.warnings.length === 0,
        lineage: await scratch.inCatalog(() => lineageOfWorkload(scratch.db, part, { ...context, schemas })),
      });
    } else {
      // A port whose type changes along with a table's must stop that table's change, even in a plan without the port.
      const mover = outcomes.get(movers.get(itemKey('view', part.view))?.key ?? '');
      outcomes.set(part.key, await rehearsePort(context, part, { gap: gapFor(part), uncopied, mover, kept }));
    }
  }

  return new Map(
    product.parts.map((part) => {
      const { key, warnings } = part;
      const outcome = outcomes.get(key);
      const waits = part.kind === 'workload' && !part.runsOnDeploy;
      const isOpen = outcome?.steps.length === 0 && !outcome.isWhole && !waits;
      const preview = previewOf(
        outcome?.steps ?? [],
        mergeFindings({ warnings }, outcome ?? {}),
        waits ? WAITS : undefined,
      );
      preview.lineage = outcome?.lineage;
      preview.summary = outcome?.summary ?? preview.summary;
      return [key, isOpen ? { ...preview, summary: 'It could not be rehearsed', steps: undefined } : preview];
    }),
  );
}

/** The copy lacks the real schemas and the views of later ports, and only foresees the types of dbt's models. */
function canJudgeRules({ product: { parts, homes }, space }: Context, port: Port): boolean {
  const later = parts.slice(parts.indexOf(port) + 1).flatMap((part) => (part.kind === 'outputport' ? part.view : []));
  const absent = new Set([space.schema, ...homes, ...later]);
  return !parts.some(({ kind }) => kind === 'dbt') && !namesInRules(port.component).some((name) => absent.has(name));
}

/** The items once a plan has run. A column that is new, or swapped for another, comes at the end of its table. */
function outcomeOf({ comparison: { current, target, dropped, shadowed } }: StoragePlan): Item[] {
  const AT_THE_END = 10_000;
  return itemsOf(target).map((item) => {
    const before = current.get(item.key);
    if (item.kind !== 'column' || !current.has(item.root)) return item;
    const keepsPlace = before && !dropped.has(item.key) && !shadowed.has(item.key);
    return { ...item, position: keepsPlace ? before.position : AT_THE_END + (item.position ?? 0) };
  });
}

/** Copies what the workloads and ports may name, with the rights that workloads have on it. */
async function copyProduct({ product, scratch, live, space }: Context): Promise<Set<string>> {
  const { db, schema, upstream, runner } = scratch;
  const sql = product.workloads.map((workload) => workload.sql.toLowerCase()).join(' ');
  const named = new Set(
    product.ports.flatMap(({ source, view, component }) => [view, ...namesIn(source), ...namesInRules(component)]),
  );
  const hasCode = itemsOf(live.items, ({ kind }) => kind === 'function').length > 0 && product.workloads.length > 0;
  const isNamed = (item: Item) =>
    item.kind !== 'table' ||
    named.has(item.name) ||
    sql.includes(item.name.toLowerCase()) ||
    (hasCode && item.schema === space.schema);
  const roots = itemsOf(live.items, (item) => isRoot(item) && isNamed(item)).map(({ key }) => key);
  const models = await standInForModels(space, scratch);
  const isModel = ({ root }: Item) => models.has(live.items.get(root)?.name ?? '');
  const items = itemsOf(withoutTemporary(live.around(roots, [])), (item) => !isModel(item));
  const uncopied = await copyInto(scratch, items);

  const copied = items.filter((item) => isRoot(item) && !uncopied.has(item.key));
  const isRunners = (item: Item) =>
    item.owner === space.runner || (item.kind === 'materialized view' && item.schema === space.schema);
  await db.query(`
    GRANT USAGE, CREATE ON SCHEMA ${schema} TO ${runner}; GRANT USAGE ON SCHEMA ${upstream} TO ${runner};
    GRANT SELECT, INSERT, UPDATE, DELETE, TRUNCATE ON ALL TABLES IN SCHEMA ${schema} TO ${runner};
    GRANT USAGE ON ALL SEQUENCES IN SCHEMA ${schema} TO ${runner}`);
  // A sequence that a column owns follows its table, and cannot be handed over by itself.
  for (const item of copied.filter(isRunners))
    await attempt(db, () => db.query(`ALTER ${subjectOf(item)} OWNER TO ${runner}`));
  for (const item of copied.filter(({ kind }) => kind === 'materialized view'))
    await attempt(db, () => db.query(`REFRESH ${subjectOf(item)}`));
  return uncopied;
}

async function rehearsePort(
  context: Context,
  port: Port,
  {
    gap,
    uncopied,
    mover,
    kept,
  }: { gap: string | undefined; uncopied: Set<string>; mover: Outcome | undefined; kept: Item[] },
): Promise<Outcome> {
  const { space, scratch, product, live } = context;
  const asLive = (item: Item) =>
    withFactsOf(live.items.get(item.key), {
      ...item,
      schema: space.schema,
      owner: item.owner === scratch.runner ? space.runner : space.owner,
    });
  let plan: PortPlan;
  try {
    plan = await planPort({ ...context, session: scratch, homes: product.homes, asLive }, port);
  } catch (error) {
    if (!(error instanceof pg.DatabaseError)) throw error;
    const { problem, isCertain } = judgeFailure(error, { place: `The view "${port.view}"`, field: 'specific', gap });
    return { problems: isCertain ? [problem] : [], warnings: isCertain ? [] : [problem], steps: [], isWhole: false };
  }

  const steps: Step[] = plan.migration.stages.flat();
  const failure = plan.problems.length > 0 ? undefined : await trySteps(scratch.db, steps, uncopied);
  await attempt(scratch.db, () =>
    scratch.db.query(`GRANT SELECT ON ${subjectOf({ kind: 'table', name: port.view })} TO ${scratch.runner}`),
  );
  const outcome: Outcome = { ...mergeFindings(plan, { problems: failure ? [failure] : [] }), steps, isWhole: !failure };
  if (!failure && plan.problems.length === 0) {
    const isAudited = product.parts.some(({ component }) => fieldsOf(component.trigger).audit === true);
    const isWhole = !gap && uncopied.size === 0 && canJudgeRules(context, port);
    Object.assign(outcome, mergeFindings(outcome, await rehearseRules(scratch.db, port, { isAudited, isWhole })));
    outcome.lineage = await scratch.inCatalog(() =>
      lineageOfPort(scratch.db, port, [scratch.schema, ...product.homes]),
    );
  }
  outcome.warnings.push(...staleSourcesOf(port, plan.query, kept));
  const needsRecord = plan.misfits.length + port.masks.size > 0;
  const record = needsRecord ? (await readRecords<PortRecord>(space, 'outputport', port.key)).get(port.key) : undefined;
  if (plan.live) outcome.warnings.push(...pendingMasksOf(port, record));
  for (const misfit of plan.misfits) {
    const hasMoved = plan.live?.columns?.some(({ name, type }) => name === misfit.column && type !== misfit.real);
    const list = isBreach(misfit, plan.live?.columns, record)
      ? ((hasMoved ? mover : undefined) ?? outcome).problems
      : outcome.warnings;
    list.push(describeMisfit(port.view, misfit));
  }
  return outcome;
}

/** The operator's masks come with no change to the descriptor, so a plan may otherwise leave the port alone in silence. */
function pendingMasksOf(port: Port, record: PortRecord | undefined): Findings['warnings'] {
  return compareMasks(port, record).flatMap(({ column }) => {
    const { tag, mask } = port.masks.get(column) ?? {};
    if (tag === undefined || mask === undefined) return [];
    return {
      message: `The column "${column}" has the tag ${tag}, and gets the mask ${mask} when the port "${port.view}" is provisioned`,
      solution: 'If this plan leaves the port unchanged, deploy with --force.',
    };
  });
}

/** What is only kept gets no new values, and a new environment does not have it. */
function staleSourcesOf({ view }: Port, query: string, kept: Item[]): Findings['warnings'] {
  const names = namesIn(query);
  const isRead = ({ kind, name, parent = name }: Item) =>
    (kind === 'column' || kind === 'table') && names.has(name) && names.has(parent);
  const read = kept.filter(isRead);
  return read
    .filter((item) => isRoot(item) || !read.some(({ key }) => key === item.root))
    .map(({ key }) => ({
      message: `The port "${view}" shows the ${key}, which is no longer described, and so gets no new values`,
      solution:
        "If it was renamed, say so with renamedFrom in the storage's specific.migrate. Otherwise take it out of the port.",
    }));
}
