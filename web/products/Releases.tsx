import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { api, useApi } from '../api.js';
import { productPath } from '../paths.js';
import { useMe } from '../session.js';
import { Action } from '../ui/Action.js';
import { Card } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { Table } from '../ui/Table.js';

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
              Status: ({ status }) => <Status of={status} />,
              Passed: ({ passed }) => passed.join(', ') || '–',
              Commits: ({ commits }) => (
                <code>{commits.map(({ commit }) => commit?.slice(0, 8) ?? 'folder').join(' ')}</code>
              ),
              By: ({ createdBy }) => createdBy,
              When: ({ createdAt }) => <When at={createdAt} />,
            }}
          />
        )}
      </Loaded>
    </Card>
  );
}
