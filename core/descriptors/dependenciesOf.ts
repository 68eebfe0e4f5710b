import { reachableFrom } from '../graphs/dependencyOrder.js';
import { keyOf } from '../urn.js';
import type { Part } from './descriptor.js';

/**
 * Which components wait for which, by key. Besides its `dependsOn`, a subcomponent waits for its parent, unless the
 * parent is written to wait for it. Ids that name none of the given components are left out.
 */
export function dependenciesOf(components: readonly Part[]): Map<string, string[]> {
  const keys = new Set(components.map(({ key }) => key));
  const graph = new Map(
    components.map(({ key, dependsOn }) => [
      key,
      [...new Set(dependsOn.map(keyOf))].filter((other) => keys.has(other)),
    ]),
  );
  for (const { key, parentKey } of components) {
    const edges = graph.get(key);
    if (parentKey === undefined || !keys.has(parentKey) || !edges || edges.includes(parentKey)) continue;
    if (!reachableFrom([parentKey], (node) => graph.get(node) ?? []).has(key)) edges.push(parentKey);
  }
  return graph;
}
