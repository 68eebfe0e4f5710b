import { partialEnvironmentsOf } from '../../core/catalog/landscape.js';
import type { Descriptor } from '../../core/descriptors/descriptor.js';
import type { Finding } from '../../core/findings.js';
import { checkEnabled } from '../../core/types/checkBindings.js';
import { surroundingsOf } from '../catalog/store/rows.js';
import type { Context } from '../context.js';

/** What a product's type says about deploying it today, however long ago its descriptor was built. */
export async function checkDeployment(
  context: Context,
  { system }: Descriptor,
  { environment, isPartial }: { environment: string; isPartial: boolean },
): Promise<Finding[]> {
  const landscape = await surroundingsOf(context, []);
  const type = landscape.typeWithId('systemtype', system.kind);
  const disabled = checkEnabled(type, landscape);
  if (disabled) return [{ ...disabled, path: undefined }];

  const allowed = type && partialEnvironmentsOf(type);
  if (!isPartial || !allowed || allowed.includes(environment)) return [];
  const message = `A ${type.name} can only be deployed as a whole in ${environment}`;
  const fix = `Leave out --only, or add ${environment} to spec.partiallyDeployableIn of ${type.ref}.`;
  return [{ severity: 'error', code: 'types.not-partially-deployable', message, fix }];
}
