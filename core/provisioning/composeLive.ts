import { type Descriptor, mapParts, ownFields, type Part, partsOf } from '../descriptors/descriptor.js';
import { keyOf } from '../urn.js';
import { type Data, itemsOf, type Mapping } from '../yaml/data.js';
import { isMapping, textOf } from '../yaml/data.js';

/** A descriptor that shows each part as its adapter holds it. `held` has the parts that adapters have provisioned. */
export function composeLive(base: Descriptor, held: readonly Part[]): Mapping {
  const live = new Map(held.map((part) => [part.key, part]));
  const described = new Set(partsOf(base).map(({ key }) => key));
  const known = new Set([...described, ...live.keys()]);
  const dropped = held.filter(({ key }) => !described.has(key));
  const droppedFrom = (key: string): Data[] =>
    dropped
      .filter(
        ({ parentKey }) => (parentKey !== undefined && known.has(parentKey) ? parentKey : base.system.key) === key,
      )
      .map((part) => withChildren(ownFields(part), droppedFrom(part.key)));

  const root = mapParts(base.root, (fields, key) => {
    const children = [...itemsOf(fields.components), ...droppedFrom(key)];
    const part = live.get(key);
    if (part) return withChildren(ownFields(part), children);
    const isAbsent = key !== base.system.key && textOf(fields.infrastructureTemplateId) !== undefined;
    const holdsLive = children.some((child) => isMapping(child) && live.has(keyOf(textOf(child.id) ?? '')));
    return isAbsent && !holdsLive ? undefined : withChildren(fields, children);
  });
  return { ...root, components: root?.components ?? [] };
}

function withChildren(fields: Mapping, components: Data[]): Mapping {
  return components.length > 0 ? { ...fields, components } : fields;
}
