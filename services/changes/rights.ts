import type { Entity } from '../../core/catalog/entity.js';
import { systemRefOf } from '../../core/catalog/links.js';
import { nameIn, urnOf } from '../../core/catalog/refs.js';
import { trustFor } from '../../core/catalog/trust.js';
import type { Permission } from '../../core/identity/rights.js';

export interface Need {
  permission: Permission;
  product?: string;
}

/** What it takes to change an entity's files, which the platform writes with a token of its own. */
export function needFor(entity: Entity): Need {
  const trust = trustFor(entity.kind);
  if (trust) return { permission: trust === 'types' ? 'types.manage' : 'catalog.trust' };
  const system = entity.kind === 'system' ? entity.name : nameIn(systemRefOf(entity) ?? '');
  return system ? { permission: 'catalog.edit', product: urnOf('system', system) } : { permission: 'catalog.manage' };
}

export function needIn(row: { permission: string; product: string | null }): Need {
  return { permission: row.permission as Permission, product: row.product ?? undefined };
}
