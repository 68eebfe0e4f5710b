import { differsBeyondVersion } from '../../../core/catalog/compareDescriptors.js';
import { ExpectedError } from '../../../core/errors.js';
import { platform } from '../../../core/identity/rights.js';
import { compare } from '../../catalog/releases/describe.js';
import type { Context } from '../../context.js';
import { refOf } from '../../deployed/units.js';
import type { Intent } from './intents.js';
import { findSource } from './source.js';

/** A resume runs the old descriptor, which is seldom what somebody wants who has mended the sources since. */
export async function warnOfNewerSources(context: Context, intent: Intent): Promise<Intent> {
  const { unit, operation, descriptorHash } = intent;
  const source = operation === 'deploy' ? await findSource(context, unit.id, descriptorHash) : undefined;
  if (source?.kind !== 'sources' || !(await haveChanged(context, refOf(unit)))) return intent;
  const message = 'The sources have changed since that deployment, and a resume runs it as it was';
  const fix = 'To take the changes in, deploy the sources.';
  return { ...intent, findings: [{ severity: 'warning', code: 'plan.newer-sources', message, fix }] };
}

async function haveChanged(context: Context, { product, environment }: ReturnType<typeof refOf>): Promise<boolean> {
  try {
    return differsBeyondVersion(await compare(context, platform, { product, from: environment, to: 'sources' }));
  } catch (error) {
    // They gave a descriptor then, and give none now.
    if (error instanceof ExpectedError) return true;
    throw error;
  }
}
