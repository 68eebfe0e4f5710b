import type { Entity } from '../catalog/entity.js';
import type { Landscape } from '../catalog/landscape.js';
import type { Finding } from '../findings.js';
import { checkPolicyEntity } from '../governance/policyOfEntity.js';
import { checkDocument } from '../templates/checkDocument.js';
import { checkBindings } from './checkBindings.js';
import { checkFields } from './checkFields.js';

/** All that an entity does against the rules of its kind and of its type. The findings have paths, but no places yet. */
export function checkEntity(entity: Entity, landscape: Landscape): Finding[] {
  return [
    ...checkFields(entity),
    ...checkPolicyEntity(entity),
    ...checkDocument(entity),
    ...checkBindings(entity, landscape),
  ];
}
