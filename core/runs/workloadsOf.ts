/** Which components of a product do a job, and which ports each of them fills. */
import { dependenciesOf } from '../descriptors/dependenciesOf.js';
import type { Descriptor, Part } from '../descriptors/descriptor.js';
import { readTrigger, type Trigger } from '../descriptors/trigger.js';
import { reachableFrom } from '../graphs/dependencyOrder.js';
import { keyOf } from '../urn.js';
import { isMapping, itemsOf, textOf } from '../yaml/data.js';

export interface DescribedWorkload {
  part: Part;
  trigger: Trigger;
  /** The keys of the ports whose new data starts it. */
  after: string[];
  /** The keys of the ports that it fills. */
  refreshes: string[];
}

const described = new WeakMap<Descriptor, DescribedWorkload[]>();

/** A guardian has the kind too, but keeps its own time and fills nothing. */
export function isWorkload({ kind = '', fields }: Part): boolean {
  return isMapping(fields.trigger) || (keyOf(kind) === 'workload' && !fields.__dataContractGuardianSpec);
}

export function workloadsOf(descriptor: Descriptor): DescribedWorkload[] {
  const workloads = described.get(descriptor) ?? describe(descriptor);
  described.set(descriptor, workloads);
  return workloads;
}

/**
 * A port is filled by the workloads that it depends on. If it depends on none, it is filled by those that depend on one
 * of its storages, unless they read the port.
 */
function describe({ components }: Descriptor): DescribedWorkload[] {
  const workloads = new Map(components.filter(isWorkload).map((part) => [part.key, part]));
  if (workloads.size === 0) return [];
  const graph = dependenciesOf(components);
  const storages = new Set(components.filter(({ kind = '' }) => keyOf(kind) === 'storage').map(({ key }) => key));
  const ports = components
    .filter(({ key, kind = '' }) => !workloads.has(key) && !storages.has(key) && keyOf(kind) !== 'workload')
    .map((part) => {
      const sources = reachableFrom([part.key], (key) => (workloads.has(key) ? [] : (graph.get(key) ?? [])));
      return { part, sources, namesWorkload: [...sources].some((key) => workloads.has(key)) };
    });

  return [...workloads.values()].map((part) => {
    const { trigger } = readTrigger(part);
    const after = (trigger.after ?? []).map(keyOf);
    const reads = [...after, ...itemsOf(part.fields.readsFrom).map((id) => keyOf(textOf(id) ?? ''))];
    const written = (graph.get(part.key) ?? []).filter((key) => storages.has(key));
    const filled = ports.filter(({ part: port, sources, namesWorkload }) => {
      if (trigger.refreshes) return trigger.refreshes.some((id) => keyOf(id) === port.key);
      if (namesWorkload) return sources.has(part.key);
      return !reads.some((key) => sources.has(key)) && written.some((key) => sources.has(key));
    });
    const refreshes = new Set(filled.flatMap(({ part: { key, parentKey = key } }) => [key, parentKey]));
    return { part, trigger, after, refreshes: [...refreshes] };
  });
}
