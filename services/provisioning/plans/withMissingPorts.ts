/** A port that somebody has dropped is not "unchanged", whatever the descriptor says. */
import pLimit from 'p-limit';
import { askDrift } from '../../../clients/techAdapter/askDrift.js';
import { dependenciesOf } from '../../../core/descriptors/dependenciesOf.js';
import { composeDriftRequest } from '../../../core/drift/composeDriftRequest.js';
import { type ComponentVerdict, lacksSomething } from '../../../core/drift/verdicts.js';
import { reachableFrom } from '../../../core/graphs/dependencyOrder.js';
import { orderCalls } from '../../../core/provisioning/orderCalls.js';
import { planSteps } from '../../../core/provisioning/planSteps.js';
import { keyOf } from '../../../core/urn.js';
import type { ComponentState, TechAdapter } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { loadDescriptor, partOf, readOwnYaml } from '../../deployed/descriptors.js';
import { isHeld, onCallsTo } from '../../holds/waitForHolds.js';
import { findPreviewingAdapters } from '../adapters/additions.js';
import { connectionTo, inTurn } from '../adapters/connections.js';
import { infosFor } from '../tasks/callForTask.js';
import type { PlanRow } from './rows.js';
import { situationOf } from './storePlan.js';

const QUESTIONS_AT_ONCE = 16;
/** For all questions together. A plan goes on without an answer, as it would with an adapter that cannot tell. */
const ANSWERS_WITHIN = 30_000;

/** The plan, with those of its unchanged ports made again that are gone, and whatever they need that is gone too. */
export async function withMissingPorts(context: Context, plan: PlanRow, signal?: AbortSignal): Promise<PlanRow> {
  const { unit, steps, goal } = plan;
  const isInScope = (key: string) => goal.only?.includes(key) ?? true;
  const idle = steps.filter(({ action, componentId }) => action === 'unchanged' && isInScope(keyOf(componentId)));
  const unchanged = new Set(idle.map(({ componentId }) => keyOf(componentId)));
  const ports = idle.filter(({ kind = '' }) => keyOf(kind) === 'outputport').map((step) => keyOf(step.componentId));
  if (ports.length === 0 || plan.resumesId !== null || goal.mendDrift) return plan;

  const findMissing = await createFinder(context, plan, signal);
  const missing = await findMissing(ports);
  if (missing.length === 0) return plan;
  const situation = await situationOf(context, plan);
  const graph = dependenciesOf(situation.wanted.map(({ part }) => part));
  const needed = [...reachableFrom(missing, (key) => graph.get(key) ?? [])];
  missing.push(...(await findMissing(needed.filter((key) => unchanged.has(key) && !ports.includes(key)))));

  const mending = { ...situation, goal: { ...goal, missing: { keys: missing, since: unit.revision + 1 } } };
  const places = new Map(steps.map(({ componentId, file, line }) => [componentId, { file, line }]));
  const replanned = planSteps(mending).map((step) => ({ ...step, ...places.get(step.componentId) }));
  return { ...plan, goal: mending.goal, steps: replanned, calls: orderCalls(replanned, mending) };
}

/** An adapter that has not said that it knows our additions is not asked. For it, the last drift check counts. */
async function createFinder(context: Context, { unit }: PlanRow, cancel: AbortSignal | undefined) {
  const { db } = context;
  const adapters = await findPreviewingAdapters(context, unit.environment);
  const check = await db.driftCheck.findFirst({
    where: { unitId: unit.id, revision: unit.revision, status: { in: ['in-sync', 'drifted'] } },
    orderBy: { number: 'desc' },
  });
  const checked = ((check?.components ?? []) as unknown as ComponentVerdict[]).filter(lacksSomething);
  const overdue = AbortSignal.timeout(ANSWERS_WITHIN);
  const signal = cancel ? AbortSignal.any([cancel, overdue]) : overdue;

  async function isMissing(state: ComponentState): Promise<boolean> {
    const adapter = adapters.find(({ templateId }) => templateId === state.adapterId);
    const verdict = adapter && (await ask(context, { adapter, state, signal }).catch(unlessOverdue));
    if (verdict && verdict.status !== 'unknown') return lacksSomething(verdict);
    return checked.some(({ id }) => keyOf(id) === state.key);
  }

  function unlessOverdue(error: unknown): undefined {
    if (!overdue.aborted) throw error;
  }

  return async (keys: string[]): Promise<string[]> => {
    const states = await db.componentState.findMany({
      where: { unitId: unit.id, key: { in: keys }, status: 'deployed' },
    });
    const answers = await pLimit(QUESTIONS_AT_ONCE).map(states, isMissing);
    return states.filter((_state, index) => answers[index]).map(({ key }) => key);
  };
}

async function ask(
  context: Context,
  { adapter, state, signal }: { adapter: TechAdapter; state: ComponentState; signal: AbortSignal },
) {
  signal.throwIfAborted();
  if (await isHeld(context, onCallsTo(adapter.environment, [adapter.templateId]))) return undefined;
  const source = await loadDescriptor(context, state.descriptorHash);
  const part = partOf(source, state.key);
  const infos = await infosFor(context, state.unitId, { source, part });
  const result = readOwnYaml(context.keyring.open(state.sealedResult ?? ''));
  const body = composeDriftRequest({ ...source, part, infos, result, refs: undefined });
  return inTurn(context, { adapter, signal }, async (current) => {
    const connection = connectionTo(context, current);
    // The validations that follow wait for an adapter that is down, and report it.
    const answer = await askDrift(
      { ...connection, limits: { ...connection.limits, adapterOutageTime: 0 } },
      { body, signal },
    );
    return answer.kind === 'verdict' ? answer.verdict : undefined;
  });
}
