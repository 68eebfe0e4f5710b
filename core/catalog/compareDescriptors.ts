import { changesBetween } from '../descriptors/changesBetween.js';
import { type Descriptor, ownFields } from '../descriptors/descriptor.js';
import type { Difference } from './schemas.js';

export function compareDescriptors(before: Descriptor, after: Descriptor): Difference {
  const left = new Map(before.components.map((part) => [part.key, part]));
  const components: Difference['components'] = [];
  for (const part of after.components) {
    const earlier = left.get(part.key);
    const changes = earlier ? changesBetween(ownFields(earlier), ownFields(part)) : [];
    if (!earlier || changes.length > 0)
      components.push({ id: part.id, action: earlier ? 'changed' : 'added', changes });
    left.delete(part.key);
  }
  for (const { id } of left.values()) components.push({ id, action: 'removed', changes: [] });

  const changes = changesBetween(ownFields(before.system), ownFields(after.system));
  return { status: changes.length + components.length === 0 ? 'same' : 'different', changes, components };
}

/** Each release has a version of its own, which is no change to the product. */
export function differsBeyondVersion({ changes, components }: Difference): boolean {
  return components.length > 0 || changes.some(({ path }) => path.join() !== 'version');
}
