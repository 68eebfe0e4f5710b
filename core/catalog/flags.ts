import type { Part } from '../descriptors/descriptor.js';
import { textOf } from '../yaml/data.js';
import { specOf } from './entity.js';
import type { Landscape } from './landscape.js';

/** The part's own word, or else that of its type. */
export function hasFlag({ path, kind, fields }: Part, name: 'consumable' | 'shoppable', landscape: Landscape): boolean {
  const type = landscape.typeWithId(path.length === 0 ? 'systemtype' : 'componenttype', kind?.toLowerCase());
  const value = fields[name] ?? (type && specOf(type, name));
  return value === true || ['true', name].includes(textOf(value)?.toLowerCase() ?? '');
}
