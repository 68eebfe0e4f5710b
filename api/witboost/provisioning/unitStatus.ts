import { Type } from 'typebox';
import { NotFoundError } from '../../../core/errors.js';
import type { Actor } from '../../../core/identity/rights.js';
import type { Component, Unit } from '../../../core/provisioning/schemas.js';
import { Name } from '../../../core/schemas.js';
import { toPlain } from '../../../core/yaml/data.js';
import type { Context } from '../../../services/context.js';
import { readOwnYaml } from '../../../services/deployed/descriptors.js';
import { getDescriptor } from '../../../services/deployed/getDescriptor.js';
import { getUnit } from '../../../services/provisioning/units/units.js';

export const UnitStatusQuery = Type.Object({
  product: Name,
  environment: Name,
  'include-descriptor': Type.Optional(Type.Boolean()),
});

interface UnitStatus {
  status: string;
  provisioningDetails?: {
    descriptorVersion: string | undefined;
    descriptor: unknown;
    componentsStatus: { componentId: string; status: string }[];
  };
}

const STATUSES: Record<Unit['status'] | Component['status'], string> = {
  undeployed: 'NOT_DEPLOYED',
  deploying: 'PROVISIONING_IN_PROGRESS',
  deployed: 'DEPLOYED',
  partial: 'PARTIALLY_DEPLOYED',
  failed: 'CORRUPT',
  unknown: 'CORRUPT',
};

/** To Witboost's clients, a product that was never deployed is no error. */
export async function unitStatus(
  context: Context,
  actor: Actor,
  query: { product: string; environment: string; 'include-descriptor'?: boolean },
): Promise<UnitStatus> {
  const unit = await getUnit(context, actor, query).catch((error: unknown) => {
    if (!(error instanceof NotFoundError)) throw error;
  });
  if (!unit?.deployment) return { status: STATUSES.undeployed };

  const withDescriptor = query['include-descriptor'] && unit.components.length > 0;
  const isCorrupt = unit.status === 'partial' && unit.components.some(({ error }) => error);
  return {
    status: STATUSES[isCorrupt ? 'failed' : unit.status],
    provisioningDetails: {
      descriptorVersion: unit.version,
      descriptor: withDescriptor ? toPlain(readOwnYaml(await getDescriptor(context, actor, query))) : undefined,
      componentsStatus: unit.components.map(({ id, status }) => ({ componentId: id, status: STATUSES[status] })),
    },
  };
}
