import type { ReactNode } from 'react';
import type { Release } from '../../core/catalog/schemas.js';
import type { Unit } from '../../core/provisioning/schemas.js';
import { api, useApi } from '../api.js';
import { usePlanner } from '../provisioning/usePlanner.js';
import { useMe } from '../session.js';
import { Action } from '../ui/Action.js';
import { sourcesDiffer, useSourcesDiffer } from './useSourcesDiffer.js';

interface Props {
  unit: Unit;
  to: string;
  /** Whether anything runs in that environment. */
  isLiveThere: boolean;
  releases: Release[];
}

/** Takes what runs well in one environment to the next. Only a release is promoted, so sources are released first. */
export function Promote({ unit, to, isLiveThere, releases }: Props): ReactNode {
  const { id: product, environment: from, status, source, version } = unit;
  const { can } = useMe();
  const plan = usePlanner();
  const target = useApi('GET /units/:environment/:product', { product, environment: to }, { enabled: isLiveThere });
  const there = isLiveThere ? target.data : undefined;
  const promote = (release?: string) => plan({ operation: 'promote', product, environment: to, release });
  if (status !== 'deployed' || !can('deployments.plan', { product, environment: to })) return null;

  const isRelease = source ? source.kind === 'release' : releases.some((it) => it.version === version);
  // A snapshot can be taken again under the same version.
  const isFixed = releases.some((it) => it.version === version && it.status === 'released');
  const isThere = there?.status === 'deployed' && there.source?.kind === 'release' && there.version === version;
  if (isRelease && isFixed && isThere) return <span className="muted small">It runs in {to} too.</span>;
  if (isRelease) return <Action label={`Promote to ${to}`} tone="primary" run={() => promote()} />;

  async function releaseAndPromote(): Promise<void> {
    const latest = releases.find((it) => it.status === 'released' && it.environments.includes(to))?.version;
    if (latest !== undefined && !(await sourcesDiffer(product, `${latest}@${to}`))) return promote(latest);
    const { version: snapshot } = await api('POST /products/:product/snapshot', { product });
    await promote((await api('POST /products/:product/releases', { product, body: { snapshot } })).version);
  }
  return (
    can('releases.manage', { product }) && (
      <Action label={`Promote to ${to}`} confirm="Release, and review the plan" run={releaseAndPromote}>
        <p>
          What runs in {from} is no release. This releases the current sources, unless that has been done, and plans
          them for {to}. A release can never be changed.
        </p>
        <Untried product={product} environment={from} />
      </Action>
    )
  );
}

function Untried({ product, environment }: { product: string; environment: string }): ReactNode {
  return (
    useSourcesDiffer(product, [environment]) && (
      <p className="notice" role="status" data-tone="warn">
        The sources differ from what runs in {environment}, so the release would hold changes that have not run there.
      </p>
    )
  );
}
