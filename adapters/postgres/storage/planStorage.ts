/** The one path of a storage's plan and deployment: from what it describes and what is live, to the steps between them. */
import { refuseChanges } from '../adoption/checkAdoption.js';
import { refuseUntrusted } from '../adoption/refuseUntrusted.js';
import { tentatively } from '../database/connect.js';
import type { Storage } from '../describe/storage.js';
import type { Comparison } from '../migration/compare.js';
import type { StorageRecord } from '../migration/record.js';
import type { Migration, Step } from '../migration/step.js';
import { clearLeftovers } from '../migration/temporary.js';
import { countRows } from '../plan/countRows.js';
import { type Findings, mergeFindings } from '../plan/findings.js';
import { findOutsiders, nameOutsiders } from '../plan/outsiders.js';
import type { PlanContext } from '../plan/withPlanContext.js';
import { copyInto } from '../rehearsal/copyInto.js';
import { renameCopy } from '../rehearsal/renameCopy.js';
import { trySteps } from '../rehearsal/trySteps.js';
import { itemsOf, type Structure } from '../structure/item.js';
import { adviceOn, nameCasualties } from './advice.js';
import { type Draft, draftOf, migrationFor, needsTrial, recordFor, wantedIn } from './draft.js';
import { chooseGentleWays } from './gentleWays.js';
import { type Standing, standingOf } from './standingOf.js';
import { tryDraftOnCopy } from './tryDraftOnCopy.js';

export interface StoragePlan extends Findings {
  migration: Migration;
  /** The part of the live structure that it concerns. */
  before: Structure;
  comparison: Comparison;
  /** The keys of what the storage describes. */
  described: string[];
  /** Its record from the main transaction on. */
  record: StorageRecord;
  /** Whether the owner of adopted tables has lent the product its rights. */
  isTrusted: boolean;
}

type Trial = Partial<Findings> & { draft: Draft; isHalted?: boolean };

export async function planStorage(context: PlanContext, storage: Storage, rehearsed: Structure): Promise<StoragePlan> {
  const plan = await planWithout(context, storage, rehearsed, []);
  const excused = plan.migration.stages
    .flat()
    .filter(({ violations, item }) => violations && plan.record.leniency?.[item.key] !== undefined)
    .map(({ item }) => item.key);
  return excused.length > 0 ? planWithout(context, storage, rehearsed, excused) : plan;
}

async function planWithout(
  context: PlanContext,
  storage: Storage,
  rehearsed: Structure,
  excused: string[],
): Promise<StoragePlan> {
  const standing = await standingOf(context, storage, rehearsed, excused);
  const { obstacles, roots, surroundings, adoption } = standing;
  const first = draftOf(context, standing);
  const trial: Trial =
    obstacles.length === 0 && needsTrial(standing, first) ? await tryOnCopy(context, standing) : { draft: first };
  const { draft } = trial;
  const { comparison, wanted } = draft;
  const migration = migrationFor(context, draft);
  const steps = migration.stages.flat();

  const findings =
    obstacles.length > 0
      ? { problems: obstacles, warnings: [] }
      : mergeFindings(
          { problems: refuseChanges(adoption.arriving, comparison, wanted) },
          { warnings: standing.warnings },
          adviceOn(storage, comparison, draft),
          trial,
          draft.target,
          draft.values,
          await nameCasualties(context, steps, { comparison, wanted, roots }),
        );
  const stages = [clearLeftovers(surroundings, roots, steps), standing.enumSteps, ...migration.stages];
  return {
    ...mergeFindings(
      findings,
      findings.problems.length === 0 ? await checkAgainstLive(context, standing, draft, steps) : {},
    ),
    migration: { ...migration, stages: obstacles.length > 0 ? [] : stages.filter((stage) => stage.length > 0) },
    before: surroundings,
    comparison,
    described: [...wanted.keys()],
    record: recordFor(context, standing, draft),
    isTrusted: adoption.isTrusted,
  };
}

/** Works the change out on an empty copy of what it touches, and then runs all of its steps there. */
function tryOnCopy(context: PlanContext, standing: Standing): Promise<Trial> {
  const { scratch } = context;
  return tentatively(scratch.db, async () => {
    const uncopied = await copyInto(scratch, itemsOf(standing.start));
    const trial = await tentatively(scratch.db, () => workOut(context, standing, uncopied));
    if (trial.isHalted || trial.problems?.length) return trial;
    const problem = await trySteps(scratch.db, migrationFor(context, trial.draft).stages.flat(), uncopied);
    return problem ? { ...trial, problems: [problem] } : trial;
  });
}

async function workOut(context: PlanContext, standing: Standing, uncopied: Set<string>): Promise<Trial> {
  const { start, renaming, storage } = standing;
  const wantedFor = (current: Structure) => wantedIn(current, standing);
  const renamed = await renameCopy(context.scratch, start, { renames: renaming.steps, uncopied, wantedFor });
  const draft = draftOf(context, standing, renamed);
  if (draft.values.problems.length > 0) return { draft, isHalted: true };
  if (renamed.problem) return { draft, problems: [renamed.problem] };
  const { draft: settled, problem } = await tryDraftOnCopy(context, draft, { migrate: storage.migrate, uncopied });
  return problem ? { draft, problems: [problem] } : chooseGentleWays(context, settled, storage.migrate);
}

/** What no empty copy can show: who else relies on the tables, and whether the rows fit. */
async function checkAgainstLive(
  context: PlanContext,
  { storage, adoption }: Standing,
  draft: Draft,
  steps: Step[],
): Promise<Partial<Findings>> {
  const { space, live, product, settings, removeData } = context;
  const untrusted =
    storage.home === undefined || adoption.isTrusted ? [] : await refuseUntrusted(context, storage, draft);
  if (untrusted.length > 0) return { problems: untrusted };
  const retyped = [...draft.values.retypes.values()].map(({ before }) => before);
  const outsiders = await findOutsiders(space.admin, [...steps.map(({ item }) => item), ...retyped], live.items);
  return mergeFindings(
    { problems: await nameOutsiders(space.admin, steps, outsiders, retyped) },
    await countRows(space, steps, draft, { homes: product.homes, seconds: settings.countSeconds, removeData }),
  );
}
