import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { api, usePages } from '../api.js';
import { Action } from '../ui/Action.js';
import { WithNames } from '../ui/Name.js';
import { Card, Page } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';

export default function NotificationsPage(): ReactNode {
  const pages = usePages('GET /notifications', { limit: 50 });
  const [newest] = pages.data ?? [];
  const action = newest?.read === false && (
    <Action label="Mark all as read" run={() => api('POST /notifications/read', { body: { upTo: newest.id } })} />
  );
  return (
    <Page title="Notifications" actions={action}>
      <Card>
        <PagedTable
          label="Notifications"
          pages={pages}
          empty={
            <Empty title="There is no news">Requests, grants, failed deployments and broken policies show here.</Empty>
          }
          columns={{
            What: ({ title, text, link, read }) => (
              <>
                <Link href={link}>
                  <WithNames text={title} />
                </Link>{' '}
                {!read && <Status of="new" />}
                <p className="muted small wrap lines">
                  <WithNames text={text} />
                </p>
              </>
            ),
            When: ({ at }) => <When at={at} />,
          }}
        />
      </Card>
    </Page>
  );
}
