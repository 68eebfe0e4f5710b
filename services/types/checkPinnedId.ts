import type { Piece } from '../../core/catalog/buildDescriptor.js';
import type { Entity } from '../../core/catalog/entity.js';
import { resourceTypeIdOf } from '../../core/catalog/landscape.js';
import type { Finding } from '../../core/findings.js';
import { entityIn } from '../catalog/store/rows.js';
import type { Context } from '../context.js';

/** A `resourceTypeId` is the `kind` that adapters and policies see, so a type that has instances must keep it. */
export async function checkPinnedId(
  { db }: Context,
  { entity, locate }: Piece,
  locationId?: string,
): Promise<Finding | undefined> {
  if (!hasId(entity)) return undefined;
  const where = { ref: entity.ref, active: true, standing: 'defined', locationId } as const;
  const stored = await db.entity.findFirst({ where, select: { document: true } });
  const before = stored && resourceTypeIdOf(entityIn(stored));
  if (!before || before === resourceTypeIdOf(entity)) return undefined;
  if (!(await db.relation.findFirst({ where: { target: entity.ref, type: 'instanceOf' } }))) return undefined;
  return {
    severity: 'error',
    code: 'types.id-changed',
    message: `The resourceTypeId of ${entity.ref} must stay "${before}", because the type has instances`,
    fix: 'Change it back. For another id, add another type.',
    ...locate(['spec', 'resourceTypeId']),
  };
}

function hasId({ kind }: Entity): boolean {
  return kind === 'systemtype' || kind === 'componenttype';
}
