import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import type { Release } from '../../core/catalog/schemas.js';
import { api, useApi } from '../api.js';
import { productPath } from '../paths.js';
import { useMe } from '../session.js';
import { Action } from '../ui/Action.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { Table } from '../ui/Table.js';
import { useSourcesDiffer } from './useSourcesDiffer.js';

export function Releases({ product }: { product: string }): ReactNode {
  const [, navigate] = useLocation();
  const releases = useApi('GET /products/:product/releases', { product });
  const snapshot = releases.data?.items.find(({ status }) => status === 'snapshot')?.version;
  const actions = useMe().can('releases.manage', { product }) && (
    <>
      <Action
        label="Start a major version"
        confirm="Start"
        run={async () => navigate(productPath((await api('POST /products/:product/major', { product })).id))}
      >
        <p>This pushes a new branch to each of the product&apos;s repositories, with a product of its own on it.</p>
      </Action>
      <Action
        label={snapshot ? 'Refresh the snapshot' : 'Take a snapshot'}
        run={() => api('POST /products/:product/snapshot', { product })}
      />
      <Action
        label="Release"
        tone="primary"
        confirm="Freeze it"
        run={() => api('POST /products/:product/releases', { product, body: { snapshot } })}
      >
        <p>This freezes {snapshot ?? 'the current sources'}. A release can never be changed.</p>
        <ReleaseWarnings product={product} releases={releases.data?.items ?? []} />
      </Action>
    </>
  );

  return (
    <Card title="Releases" actions={actions}>
      <Loaded query={releases}>
        {({ items }) => (
          <Table
            label="Releases"
            rows={items}
            empty={<Empty title="There is no release yet">A snapshot freezes the sources for every environment.</Empty>}
            columns={{
              Version: ({ version }) => (
                <Link href={`${productPath(product)}/descriptors?of=${version}`}>{version}</Link>
              ),
              Status: ({ status, sameAs }) => (
                <>
                  <Status of={status} /> {sameAs && <span className="muted small">No change since {sameAs}</span>}
                </>
              ),
              'Has run in': ({ passed }) => passed.join(', ') || '–',
              Commits: ({ commits }) => (
                <code>{commits.map(({ commit }) => commit?.slice(0, 8) ?? 'folder').join(' ')}</code>
              ),
              By: ({ createdBy }) => <Name of={createdBy} />,
              When: ({ createdAt }) => <When at={createdAt} />,
            }}
          />
        )}
      </Loaded>
    </Card>
  );
}

/** A release may hold nothing new, or be made of a snapshot that the sources have left behind. */
function ReleaseWarnings({ product, releases: [newest] }: { product: string; releases: Release[] }): ReactNode {
  const sides = newest?.environments.map((environment) => `${newest.version}@${environment}`) ?? [];
  const haveChanged = useSourcesDiffer(product, sides);
  if (!newest) return null;
  const isSnapshot = newest.status === 'snapshot';
  const twin = isSnapshot ? newest.sameAs : haveChanged === false && newest.version;
  return (
    <div className="stack tight" role="status">
      {isSnapshot && haveChanged && (
        <p className="notice" data-tone="warn">
          The sources have changed since the snapshot. Refresh it first, or the release leaves those changes out.
        </p>
      )}
      {twin && (
        <p className="notice" data-tone="warn">
          Nothing has changed since {twin}, so the new release would differ only in its number.
        </p>
      )}
    </div>
  );
}
