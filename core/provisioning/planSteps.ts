import { changesBetween } from '../descriptors/changesBetween.js';
import { dependenciesOf } from '../descriptors/dependenciesOf.js';
import { ownFields } from '../descriptors/descriptor.js';
import { dependencyOrder } from '../graphs/dependencyOrder.js';
import { shortNameOf } from '../urn.js';
import { diffData } from '../yaml/diffData.js';
import { byKey, type Goal, type Held, type Wanted } from './goal.js';
import type { Step } from './schemas.js';

export interface Situation {
  wanted: readonly Wanted[];
  held: readonly Held[];
  /** Parts as their former adapters last had them, whose data is to be deleted. */
  kept?: readonly Wanted[];
  goal: Pick<Goal, 'only' | 'forceBefore' | 'missing' | 'removeData' | 'mendDrift'>;
}

type Decision = Pick<Step, 'action' | 'reason'> & Partial<Pick<Step, 'changes'>>;

/** Adapters take owners and shared settings from the product, so a change to one of these reaches every component. */
const INHERITED_FIELDS = ['dataProductOwner', 'projectOwner', 'ownerGroup', 'devGroup', 'specific'];

/** Decides what happens to each part: first those that are wanted, in dependency order, then those to be removed. */
export function planSteps({ wanted, held, kept = [], goal }: Situation): Step[] {
  const wantedByKey = byKey(wanted);
  const heldByKey = byKey(held);
  const graph = dependenciesOf(wanted.map(({ part }) => part));
  const scope = goal.only && new Set(goal.only);
  const steps = new Map<string, Step>();

  for (const key of dependencyOrder(graph).order) {
    const next = wantedByKey.get(key);
    const current = heldByKey.get(key);
    if (!next) continue;
    const dependencies = graph.get(key) ?? [];
    const renewed = dependencies.find((other) => {
      const provisionedSince = (heldByKey.get(other)?.revision ?? 0) > (current?.revision ?? 0);
      return provisionedSince || (steps.get(other)?.action ?? 'unchanged') !== 'unchanged';
    });
    const decision: Decision =
      scope?.has(key) === false
        ? { action: 'unchanged', reason: 'it is outside this plan' }
        : decide(next, current, { renewed: wantedByKey.get(renewed ?? ''), goal });
    steps.set(
      key,
      stepOf(
        next,
        decision,
        dependencies.flatMap((other) => wantedByKey.get(other)?.part.id ?? []),
      ),
    );
  }

  for (const current of held) {
    if (wantedByKey.has(current.part.key) || scope?.has(current.part.key) === false) continue;
    if (current.status === 'removed' && !reachesKeptData({ wanted, goal })) continue;
    const reason = current.status === 'removed' ? 'it was removed before, but its data was kept' : undefined;
    steps.set(current.part.key, stepOf(current, { action: 'remove', reason }, current.part.dependsOn));
  }
  const ofFormerAdapters = kept.map((former) => {
    const reason = `its former adapter ${former.adapterId} has kept its data`;
    return stepOf(former, { action: 'remove', reason }, former.part.dependsOn);
  });
  return [...steps.values(), ...ofFormerAdapters];
}

/** Data that earlier removals have kept goes only when everything goes. */
export function reachesKeptData({ wanted, goal }: Pick<Situation, 'wanted' | 'goal'>): boolean {
  return goal.removeData && wanted.length === 0;
}

function decide(
  next: Wanted,
  current: Held | undefined,
  { renewed, goal }: { renewed: Wanted | undefined; goal: Situation['goal'] },
): Decision {
  if (!current || current.status === 'removed') return { action: 'create' };

  const changes = current.hash === next.hash ? [] : changesBetween(ownFields(current.part), ownFields(next.part));
  if (current.adapterId !== next.adapterId) {
    return { action: 'replace', reason: `its adapter was ${current.adapterId}`, changes };
  }
  if (current.status !== 'deployed') {
    const reason = current.status === 'failed' ? 'its last attempt failed' : 'its state is unknown';
    return { action: current.revision === 0 ? 'create' : 'update', reason, changes };
  }
  if (changes.length > 0) return { action: 'update', changes };

  const before = current.descriptor.root;
  const after = next.descriptor.root;
  const inherited = INHERITED_FIELDS.find((field) => diffData(before[field], after[field]).length > 0);
  if (inherited) return { action: 'update', reason: `the product's ${inherited} changed` };
  const isForced = current.revision < (goal.forceBefore ?? 0);
  if (isForced && goal.mendDrift) {
    const after = renewed ? `, after its dependency ${shortNameOf(renewed.part.id)}` : '';
    return { action: 'update', reason: `to mend drift${after}` };
  }
  if (goal.missing?.keys.includes(next.part.key) && current.revision < goal.missing.since)
    return { action: 'update', reason: 'something of it is gone, and is made again' };
  if (renewed) return { action: 'update', reason: `its dependency ${shortNameOf(renewed.part.id)} changed` };
  return isForced ? { action: 'update', reason: 'forced' } : { action: 'unchanged' };
}

function stepOf({ part, adapterId }: Wanted, { action, reason, changes = [] }: Decision, dependsOn: string[]): Step {
  return { componentId: part.id, name: part.name, kind: part.kind, adapterId, action, reason, changes, dependsOn };
}
