import { type Descriptor, descriptorOf } from '../../../core/descriptors/descriptor.js';
import { composeLive } from '../../../core/provisioning/composeLive.js';
import type { Context } from '../../context.js';
import { loadDescriptor } from '../../deployed/descriptors.js';
import { wantedBy } from '../../deployed/units.js';
import type { PlanRow } from './rows.js';

/** What would be deployed in the end. That is the plan's descriptor, unless the plan is for some components only. */
export async function outcomeOf(
  context: Context,
  { descriptorHash, goal }: Pick<PlanRow, 'descriptorHash' | 'goal'>,
): Promise<Descriptor | undefined> {
  if (descriptorHash === null) return undefined;
  const { descriptor } = await loadDescriptor(context, descriptorHash);
  if (!goal.only) return descriptor;
  return descriptorOf(
    composeLive(
      descriptor,
      (await wantedBy(context, goal)).map(({ part }) => part),
    ),
  );
}
