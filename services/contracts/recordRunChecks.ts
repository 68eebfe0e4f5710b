import type { RunVerdict } from '../../core/contracts/judgeRuns.js';
import { promisedFreshness } from '../../core/contracts/promisedFreshness.js';
import { findPart } from '../../core/descriptors/descriptor.js';
import type { RunCheck, RunOutcome } from '../../core/runs/protocol.js';
import { keyOf } from '../../core/urn.js';
import type { Context } from '../context.js';
import { deployedDescriptorOf, lockContract, reviewRuns } from './reviewRuns.js';

interface UnitKey {
  unitId: string;
  environment: string;
}

const YEAR = 365 * 86_400_000;

/**
 * Lets a run speak for its product's contracts. Call it at the end of every run, also of one without checks, once its
 * `Refresh` rows are written. The checks of a withheld batch are not about what readers see, and are left aside.
 */
export async function recordRunChecks(context: Context, unit: UnitKey, outcome: RunOutcome): Promise<void> {
  const contracts = await context.db.contract.findMany({
    where: { unitId: unit.unitId, environment: unit.environment },
    select: { id: true },
    orderBy: { id: 'asc' },
  });
  if (contracts.length === 0) return;
  const verdicts = await verdictsOf(context, unit, outcome.withheld ? [] : (outcome.checks ?? []));

  await context.atomically(async (context) => {
    for (const { id } of contracts) {
      const contract = await lockContract(context, id);
      if (!contract) continue;
      const own = verdicts.filter(({ verdict, parent }) => verdict.port === contract.key || parent === contract.key);
      const changesAt = await reviewRuns(
        context,
        contract,
        own.map(({ verdict }) => verdict),
      );
      // Most runs only put the next change off, and a workflow that wakes early finds that out by itself.
      const isAwaited = changesAt >= (contract.dueAt?.getTime() ?? Infinity);
      const dueAt = isAwaited ? contract.dueAt : new Date(changesAt);
      await context.db.contract.update({ where: { id }, data: { dueAt } });
      if (!isAwaited) await context.jobs.wake('monitorContract', id);
    }
  });
}

/** Checks count until the next batch is due, by the schedule or by the promised freshness, and `staleAfter` more. */
async function verdictsOf(
  context: Context,
  { unitId }: UnitKey,
  checks: RunCheck[],
): Promise<{ verdict: RunVerdict; parent: string | undefined }[]> {
  if (checks.length === 0) return [];
  const descriptor = await deployedDescriptorOf(context, unitId);
  const workloads = await context.db.workload.findMany({
    where: { unitId, deployed: true },
    select: { refreshes: true, nextTickAt: true },
  });
  const ports = new Set(checks.flatMap(({ port }) => (port === undefined ? [] : keyOf(port))));

  return [...ports].flatMap((port) => {
    const part = descriptor && findPart(descriptor, port);
    const ticks = workloads.flatMap(({ refreshes, nextTickAt }) =>
      nextTickAt && refreshes.includes(port) ? nextTickAt.getTime() : [],
    );
    const freshFor = Math.min((part && promisedFreshness(part.fields)) ?? 0, YEAR);
    const until = Math.max(Date.now() + freshFor, ...ticks) + context.settings.contracts.staleAfter;
    // A deployment's run may check a subcomponent that is not live yet.
    const parent = part ? part.parentKey : port.slice(0, port.lastIndexOf(':'));
    return checks
      .filter((check) => keyOf(check.port ?? '') === port)
      .map(({ name, passed, message, promises = [] }) => ({
        verdict: { port, source: 'check' as const, name, passed, message, promises, until },
        parent,
      }));
  });
}
