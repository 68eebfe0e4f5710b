import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { nameIn } from '../../core/catalog/refs.js';
import type { Way } from '../../core/changes/schemas.js';
import { count } from '../../core/quantities.js';
import type { Upgrade } from '../../core/upgrades/schemas.js';
import { api, useApi } from '../api.js';
import { entityPath } from '../paths.js';
import { Action } from '../ui/Action.js';
import { ExternalLink } from '../ui/ExternalLink.js';
import { Name } from '../ui/Name.js';
import { Card, Page } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { Status } from '../ui/Status.js';
import { Table } from '../ui/Table.js';
import { upkeepPath } from './paths.js';

type Item = Upgrade['items'][number];

export default function UpgradeAllPage({ params: { id } }: { params: { id: string } }): ReactNode {
  const query = useApi('GET /upgrades/:id', { id }, { isChanging: ({ status }) => status === 'running' });
  const { status, items = [] } = query.data ?? {};
  const ready = items.filter((item) => item.status === 'proposed' || (item.status === 'failed' && item.change));
  const apply = (way: Way) => () => api('POST /upgrades/:id/apply', { id, body: { way } });
  const actions = status !== 'running' && ready.length > 0 && (
    <>
      <Action
        label={`Commit to ${count(ready.length, 'instance')}`}
        tone="primary"
        confirm="Commit"
        run={apply('commit')}
      >
        <p>This pushes a commit to the branch of each, with no review.</p>
      </Action>
      <Action label="Open pull requests" run={apply('pull-request')} />
    </>
  );

  return (
    <Page
      title="Upgrade of all instances"
      badge={status && <Status of={status} />}
      about={tally(items)}
      actions={actions}
    >
      <Card>
        <Loaded query={query}>
          {() => (
            <Table
              label="Instances"
              rows={items}
              empty={<Empty title="No instance that you may change is behind" />}
              columns={{
                Entity: ({ entity }) => (
                  <Link href={entityPath(entity)}>
                    <Name of={entity} />
                  </Link>
                ),
                Status: (item) => <Status of={item.status} />,
                Diff: ({ change, files }) => change && <Link href={`/changes/${change}`}>{count(files, 'file')}</Link>,
                Note: ({ problem, pullRequestUrl }) =>
                  problem ?? <ExternalLink href={pullRequestUrl}>{pullRequestUrl}</ExternalLink>,
                Actions: (item) =>
                  item.problem && (
                    <Link
                      className="button"
                      href={upkeepPath(item.entity, 'upgrade')}
                      aria-label={`Settle ${nameIn(item.entity)}`}
                    >
                      Settle
                    </Link>
                  ),
              }}
            />
          )}
        </Loaded>
      </Card>
    </Page>
  );
}

function tally(items: Item[]): string {
  const statuses = [...new Set(items.map(({ status }) => status))];
  return statuses.map((status) => `${items.filter((item) => item.status === status).length} ${status}`).join(', ');
}
