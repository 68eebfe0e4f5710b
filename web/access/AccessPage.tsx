import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { usePages } from '../api.js';
import { useMe } from '../session.js';
import { Name, Names } from '../ui/Name.js';
import { Card, Page, Tabs } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';
import { durationInWords } from './durations.js';
import { Grants } from './Grants.js';
import { Logins } from './Logins.js';
import { Readers } from './Readers.js';
import { Review } from './RequestPage.js';

export default function AccessPage({ params }: { params: { tab?: string } }): ReactNode {
  const { can } = useMe();
  const tabs = {
    Mine: (
      <>
        <Grants title="My access" mine />
        <Logins />
        <Requests title="My requests" mine />
      </>
    ),
    Inbox: can('access.approve') && <Requests title="Waiting for your decision" waiting />,
    Everybody: can('access.read') && (
      <>
        <Grants title="Who can read" />
        <Requests title="All requests" />
      </>
    ),
    Audit: can('access.read') && <Readers />,
  };
  return (
    <Page title="Access">
      <Tabs base="/access" current={params.tab} tabs={tabs} />
    </Page>
  );
}

function Requests({ title, ...query }: { title: string; mine?: boolean; waiting?: boolean }): ReactNode {
  return (
    <Card title={title}>
      <PagedTable
        label={title}
        pages={usePages('GET /access-requests', { ...query, limit: 50 })}
        empty={<Empty title={query.waiting ? 'Nothing waits for you' : 'There is no request'} />}
        columns={{
          To: ({ id, targetName, product, environment, ports, unmasked }) => (
            <>
              <Link href={`/requests/${id}`}>{targetName}</Link> {unmasked && <Status of="warning">unmasked</Status>}
              <p className="muted small">
                <Name of={product} /> in {environment}: <Names of={ports} />
              </p>
            </>
          ),
          For: ({ identities, warnings = [] }) => (
            <>
              <Names of={identities} />
              {warnings.map((warning) => (
                <p key={warning} className="small free-text">
                  <Status of="warning" /> {warning}
                </p>
              ))}
            </>
          ),
          Reason: ({ reason }) => <p className={query.waiting ? 'free-text' : 'free-text clamped'}>{reason}</p>,
          Lasts: ({ ttl }) => (ttl ? durationInWords(ttl) : 'No end'),
          Asked: ({ createdAt }) => <When at={createdAt} />,
          [query.waiting ? 'Actions' : 'Status']: (request) =>
            query.waiting ? (
              <div className="row">
                <Review request={request} />
              </div>
            ) : (
              <Status of={request.status} />
            ),
        }}
      />
    </Card>
  );
}
