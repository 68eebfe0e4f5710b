import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Publication } from '../../core/plugins/schemas.js';
import { count } from '../../core/quantities.js';
import { api, useApi } from '../api.js';
import { productPath } from '../paths.js';
import { useMe } from '../session.js';
import { Action } from '../ui/Action.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Failure, Trouble } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { Table } from '../ui/Table.js';

const LOOK_EVERY = 15_000;

/** How one product stands in the catalogs, or else all that have failed. Without any, it shows nothing. */
export function Publications({ product }: { product?: string }): ReactNode {
  const { can } = useMe();
  const { data, error } = useApi(
    'GET /catalog-publications',
    product === undefined ? { status: 'failed' } : { product },
    {
      isChanging: ({ items }) => items.some(({ status }) => status === 'pending'),
      every: LOOK_EVERY,
    },
  );
  if (!data) return error && <Failure error={error} />;
  if (data.items.length === 0) return null;

  const title = product === undefined ? 'Products that a catalog has not taken' : 'Data catalogs';
  const retry = ({ id }: Publication) => api('POST /catalog-publications/:id/retry', { id, wait: 5 });
  return (
    <Card title={title}>
      <Table
        label={title}
        rows={data.items}
        columns={{
          ...(product === undefined && {
            Product: (it: Publication) => (
              <Link href={productPath(it.product)}>
                <Name of={it.product} />
              </Link>
            ),
          }),
          Catalog: ({ plugin }) => <strong>{plugin}</strong>,
          Environment: ({ environment }) => environment,
          Status: ({ status }) => <Status of={status} />,
          'Last call': (it) => <LastCall publication={it} />,
          Actions: (it) =>
            it.status === 'failed' && can('deployments.run', it) && <Action label="Try now" run={() => retry(it)} />,
        }}
      />
    </Card>
  );
}

function LastCall({ publication: { calledAt, error, failures, retryAt } }: { publication: Publication }): ReactNode {
  if (!error) return <When at={calledAt} />;
  return (
    <div className="stack tight">
      <Trouble error={error} />
      <p className="muted small">
        It has failed {count(failures, 'time')}. The next try is on <When at={retryAt} />.
      </p>
    </div>
  );
}
