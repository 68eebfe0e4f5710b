import { ConflictError, InputError } from '../../../core/errors.js';
import type { Finding } from '../../../core/findings.js';
import type { Context } from '../../context.js';
import { findUnit, type UnitRef } from '../../deployed/units.js';
import { passedBy, type ReleaseRow, releasesOf } from './rows.js';

function environmentBefore({ settings: { environments } }: Context, environment: string): string | undefined {
  return environments[environments.indexOf(environment) - 1];
}

/** The release that runs, healthy, in the environment before this one. */
export async function releaseToPromote(context: Context, { product, environment }: UnitRef): Promise<ReleaseRow> {
  const before = environmentBefore(context, environment);
  if (before === undefined)
    throw new InputError(`No environment comes before ${environment}`, { fix: 'Use: meshwright deploy --release' });
  const { status, descriptorHash } = await findUnit(context, { product, environment: before });
  const releases = await releasesOf(context, product);
  const release = releases.find((it) =>
    [it.descriptors[before], it.formerDescriptors[before]].includes(descriptorHash ?? ''),
  );
  if (release && status === 'deployed') return release;
  throw new ConflictError(release ? `"${product}" is ${status} in ${before}` : `What runs in ${before} is no release`, {
    fix: `Deploy one there first: meshwright deploy ${product} --release latest --env ${before}`,
  });
}

/** Under `releases.promoteInOrder`, every environment but the first takes only releases that have passed the one before. */
export async function checkPromotion(
  context: Context,
  environment: string,
  release: ReleaseRow | undefined,
): Promise<Finding[]> {
  const before = environmentBefore(context, environment);
  if (!context.settings.catalog.promoteInOrder || before === undefined) return [];
  if (release && (await passedBy(context, release)).includes(before)) return [];
  const message = release
    ? `The release ${release.version} has not passed ${before} (releases.promoteInOrder)`
    : `Only a release that has passed ${before} may go to ${environment} (releases.promoteInOrder)`;
  const fix = `Deploy ${release ? 'it' : 'a release'} to ${before}, and then use: meshwright release promote`;
  return [{ severity: 'error', code: 'release.not-passed', message, fix }];
}
