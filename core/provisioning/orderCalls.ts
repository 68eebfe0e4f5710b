import { dependenciesOf } from '../descriptors/dependenciesOf.js';
import { type Dependencies, dependencyOrder, reachableFrom } from '../graphs/dependencyOrder.js';
import { keyOf } from '../urn.js';
import { byKey, isSystem, type Wanted } from './goal.js';
import type { Situation } from './planSteps.js';
import type { Step } from './schemas.js';

/** One request to an adapter. A deployment makes a task of each. */
export interface Call {
  /** A stage starts when all calls of the stages before it have ended, well or not. */
  stage: number;
  /** The indexes of the calls that must have succeeded. They are all lower than its own. */
  after: number[];
  action: 'provision' | 'unprovision';
  key: string;
  componentId: string;
  name: string;
  adapterId: string;
  descriptorHash: string;
  removeData: boolean;
}

/**
 * Puts the steps in order. Removals go first, since they free names that new components may want. The exception is a
 * removal of something that a surviving component still uses: it waits until that component has let go.
 */
export function orderCalls(steps: readonly Step[], { wanted, held, kept = [], goal }: Situation): Call[] {
  const keysOf = (...actions: Step['action'][]) =>
    new Set(steps.filter(({ action }) => actions.includes(action)).map(({ componentId }) => keyOf(componentId)));
  const provisioned = keysOf('create', 'update', 'replace');
  const unprovisioned = keysOf('remove', 'replace');
  const removed = keysOf('remove');
  const updated = keysOf('update');

  const heldGraph = dependenciesOf(held.map(({ part }) => part));
  const users = reversed(heldGraph);
  const stillUsed = reachableFrom(updated, (key) => heldGraph.get(key)?.filter((other) => removed.has(other)) ?? []);
  const provisions = waitsAmong(provisioned, dependenciesOf(wanted.map(({ part }) => part)), byKey(wanted));
  const removals = waitsAmong(unprovisioned, users, byKey(held));

  const calls: Call[] = [];
  const indexes = { provision: new Map<string, number>(), unprovision: new Map<string, number>() };
  const earlier = (action: Call['action'], keys: string[]) => keys.flatMap((key) => indexes[action].get(key) ?? []);
  const system = wanted.filter(isSystem).map(({ part }) => part.key);

  function add(stage: number, action: Call['action'], { part, adapterId, hash }: Wanted, after: number[]): void {
    indexes[action].set(part.key, calls.length);
    const names = { key: part.key, componentId: part.id, name: part.name };
    calls.push({ stage, after, action, ...names, adapterId, descriptorHash: hash, removeData: goal.removeData });
  }

  function provision(stage: number, belongs: (item: Wanted) => boolean): void {
    for (const { item, waits } of provisions.filter(({ item }) => belongs(item))) {
      const after = [...earlier('provision', [...system, ...waits]), ...earlier('unprovision', [item.part.key])];
      add(stage, 'provision', item, after);
    }
  }

  function unprovision(stage: number, belongs: (item: Wanted) => boolean): void {
    for (const { item, waits } of removals) {
      if (indexes.unprovision.has(item.part.key) || !belongs(item)) continue;
      const usersLeft = [...earlier('unprovision', waits), ...earlier('provision', users.get(item.part.key) ?? [])];
      add(stage, 'unprovision', item, isSystem(item) ? [...calls.keys()] : usersLeft);
    }
  }

  /** Each former adapter deletes what it has kept, in its own order, once the present one has let go. */
  function deleteKept(stage: number, items: Wanted[]): void {
    const present = new Map(indexes.unprovision);
    for (const adapterId of new Set(items.map((item) => item.adapterId))) {
      const own = byKey(items.filter((item) => item.adapterId === adapterId));
      const ownUsers = reversed(dependenciesOf([...own.values()].map(({ part }) => part)));
      for (const { item, waits } of waitsAmong(new Set(own.keys()), ownUsers, own)) {
        const after = [...earlier('unprovision', waits), present.get(item.part.key) ?? []].flat();
        add(stage, 'unprovision', item, isSystem(item) ? [...calls.keys()] : after);
      }
    }
  }

  unprovision(0, (item) => isSystem(item) && !removed.has(item.part.key));
  provision(0, isSystem);
  unprovision(1, (item) => !isSystem(item) && !stillUsed.has(item.part.key));
  provision(2, (item) => !isSystem(item));
  unprovision(3, (item) => !isSystem(item));
  deleteKept(
    3,
    kept.filter((item) => !isSystem(item)),
  );
  unprovision(4, isSystem);
  deleteKept(4, kept.filter(isSystem));
  return calls;
}

/** The chosen items in dependency order, each with the nearest chosen ones that it depends on, directly or not. */
function waitsAmong(chosen: Set<string>, graph: Dependencies<string>, items: ReadonlyMap<string, Wanted>) {
  const nearest = new Map<string, string[]>();
  return dependencyOrder(graph).order.flatMap((key) => {
    const waits = [...new Set(graph.get(key)?.flatMap((other) => nearest.get(other) ?? []))];
    nearest.set(key, chosen.has(key) ? [key] : waits);
    const item = items.get(key);
    return item && chosen.has(key) ? [{ item, waits }] : [];
  });
}

function reversed(graph: Dependencies<string>): Map<string, string[]> {
  const users = new Map([...graph.keys()].map((key): [string, string[]] => [key, []]));
  for (const [key, dependencies] of graph) for (const other of dependencies) users.get(other)?.push(key);
  return users;
}
