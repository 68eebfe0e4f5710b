import type { Deployment, PlanRequest } from '../../core/provisioning/schemas.js';
import { useApi } from '../api.js';
import { useSourcesDiffer } from '../products/useSourcesDiffer.js';
import { useMe } from '../session.js';

interface Newer {
  /** The label of its button. */
  label: string;
  notice: string;
  request: PlanRequest;
}

/** What has come since a deployment that did not succeed, and may hold its mend. A resume would leave that out. */
export function useNewerVersion(
  { product, environment, source, version }: Deployment,
  isOpen: boolean,
): Newer | undefined {
  const isFromCatalog = isOpen && (source?.kind === 'sources' || source?.kind === 'release');
  // Beyond the first environment, a release is followed by a release.
  const takesSources = useMe().environments[0] === environment || source?.kind === 'sources';
  const haveChanged = useSourcesDiffer(product, isFromCatalog && takesSources ? [environment] : []);
  const releases = useApi(
    'GET /products/:product/releases',
    { product },
    { enabled: isOpen && source?.kind === 'release', every: 10_000 },
  ).data?.items;
  const release = releases?.find(({ environments }) => environments.includes(environment))?.version;

  if (!isFromCatalog) return undefined;
  if (source.kind === 'release' && release !== undefined && release !== version) {
    return {
      label: `Deploy ${release}`,
      notice: `There is a newer release, ${release}.`,
      request: { product, environment, release },
    };
  }
  if (!haveChanged) return undefined;
  return {
    label: 'Deploy the current sources',
    notice: 'The sources have changed since.',
    request: { product, environment },
  };
}
