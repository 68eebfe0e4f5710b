/** What is wrong with the way in which a product's workloads follow ports, given all others of the environment. */
import { addTo } from '../addTo.js';
import { type Descriptor, findPart } from '../descriptors/descriptor.js';
import type { Finding } from '../findings.js';
import { suggest } from '../suggest.js';
import { keyOf, productOfComponent, shortNameOf } from '../urn.js';
import { type DescribedWorkload, workloadsOf } from './workloadsOf.js';

export interface Link {
  key: string;
  after: string[];
  refreshes: string[];
}

export function checkChains(descriptor: Descriptor, others: readonly Link[]): Finding[] {
  const own = workloadsOf(descriptor);
  const links = [...own.map(({ part: { key }, after, refreshes }) => ({ key, after, refreshes })), ...others];
  const fillers = fillersOf(links);
  return own.flatMap((workload) => [
    ...checkAfter(descriptor, workload, fillers),
    ...checkRefreshes(descriptor, workload),
    ...checkCycle(workload, fillers),
  ]);
}

/** The way by which a workload's run would start it again: itself, a port, a workload, and so on to itself. */
export function cycleThrough(start: Link, fillers: ReadonlyMap<string, Link[]>): string[] | undefined {
  const trails = new Map([[start, [start.key]]]);
  const seen = new Set<string>();
  for (const [link, trail] of trails) {
    for (const port of link.after) {
      for (const filler of fillers.get(port) ?? []) {
        if (filler.key === start.key) return [filler.key, port, ...trail];
        if (!seen.has(filler.key)) trails.set(filler, [filler.key, port, ...trail]);
        seen.add(filler.key);
      }
    }
  }
  return undefined;
}

/** Each port's key, with the workloads that fill it. */
export function fillersOf<Item extends Link>(links: readonly Item[]): Map<string, Item[]> {
  const fillers = new Map<string, Item[]>();
  for (const link of links) for (const port of link.refreshes) addTo(fillers, port, link);
  return fillers;
}

function checkCycle({ part, after, refreshes }: DescribedWorkload, fillers: Map<string, Link[]>): Finding[] {
  const cycle = cycleThrough({ key: part.key, after, refreshes }, fillers);
  if (!cycle) return [];
  const message = `Its runs would start each other for ever, in a cycle: ${cycle.join(' -> ')}`;
  const fix = 'Take one of these ports out of a trigger\'s "after", and give that workload a schedule.';
  return [{ severity: 'error', code: 'trigger.cycle', message, fix, path: [...part.path, 'trigger', 'after'] }];
}

function checkAfter(descriptor: Descriptor, { part, trigger }: DescribedWorkload, fillers: Map<string, Link[]>) {
  return (trigger.after ?? []).flatMap((id, index): Finding[] => {
    if (fillers.has(keyOf(id))) return [];
    const near = suggest(keyOf(id), fillers.keys());
    const isTypo = productOfComponent(keyOf(id)) === descriptor.system.key && !findPart(descriptor, id);
    const why = isTypo ? 'is no component of this product' : 'no workload in this environment fills yet';
    return [
      {
        severity: isTypo ? 'error' : 'warning',
        code: 'trigger.unfilled-port',
        message: `${shortNameOf(part.id)} runs after "${id}", which ${why}`,
        fix: near ? `Did you mean "${near}"?` : "Give the whole id of an output port, and deploy that port's product.",
        path: [...part.path, 'trigger', 'after', index],
      },
    ];
  });
}

function checkRefreshes({ components }: Descriptor, { part, trigger, refreshes }: DescribedWorkload): Finding[] {
  return (trigger.refreshes ?? []).flatMap((id, index): Finding[] => {
    if (refreshes.includes(keyOf(id))) return [];
    const near = suggest(
      id,
      components.map((component) => component.id),
    );
    return [
      {
        severity: 'error',
        code: 'trigger.unknown-port',
        message: `${shortNameOf(part.id)} refreshes "${id}", which is no port of this product`,
        fix: near && near !== id ? `Did you mean "${near}"?` : 'Give the whole id of one of its output ports.',
        path: [...part.path, 'trigger', 'refreshes', index],
      },
    ];
  });
}
