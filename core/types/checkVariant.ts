import type { Entity } from '../catalog/entity.js';
import { baseRefOf, type Landscape, resourceTypeIdOf } from '../catalog/landscape.js';
import type { Finding } from '../findings.js';

/** A variant needs a base of its own kind, which is no variant, and must share its `resourceTypeId`. */
export function checkVariant(type: Entity, { find }: Landscape): Finding | undefined {
  const ref = baseRefOf(type) ?? '';
  const base = find(ref);
  const fault = (code: string, message: string, fix: string): Finding => {
    return { severity: 'error', code: `types.${code}`, path: ['spec', 'variantOf'], message, fix };
  };
  if (!type.kind.endsWith('type')) return undefined;
  if (base?.kind !== type.kind) return fault('unknown-target', `There is no ${type.kind} "${ref}"`, 'Check the name.');
  if (baseRefOf(base) !== undefined) return fault('bad-variant', `${base.ref} is a variant itself`, 'Name its base.');

  const id = resourceTypeIdOf(base);
  if (id === resourceTypeIdOf(type)) return undefined;
  const message = `A variant of ${base.ref} must have its resourceTypeId`;
  return fault('bad-variant', message, `Write "resourceTypeId: ${id ?? ''}".`);
}
