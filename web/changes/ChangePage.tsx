import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useApi } from '../api.js';
import { entityPath } from '../paths.js';
import { Name } from '../ui/Name.js';
import { Card, Page } from '../ui/Page.js';
import { Loaded } from '../ui/States.js';
import { ChangeView } from './ChangeView.js';

export default function ChangePage({ params: { id } }: { params: { id: string } }): ReactNode {
  const query = useApi('GET /changes/:id', { id }, { isChanging: ({ status }) => status === 'applying' });
  const { data } = query;
  return (
    <Page
      title={data?.title ?? 'Change'}
      about={
        data && (
          <Link href={entityPath(data.entity)}>
            <Name of={data.entity} />
          </Link>
        )
      }
    >
      <Card>
        <Loaded query={query}>{(change) => <ChangeView key={id} change={change} />}</Loaded>
      </Card>
    </Page>
  );
}
