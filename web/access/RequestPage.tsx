import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import type { AccessRequest } from '../../core/access/schemas.js';
import { api, useApi } from '../api.js';
import { listingPath } from '../paths.js';
import { useMe } from '../session.js';
import { Action, type Answers } from '../ui/Action.js';
import { ExternalLink } from '../ui/ExternalLink.js';
import { Fact } from '../ui/Fact.js';
import { Field } from '../ui/Fields.js';
import { Name, Names, WithNames } from '../ui/Name.js';
import { Card, Page } from '../ui/Page.js';
import { Loaded } from '../ui/States.js';
import { Status, toneOf, When } from '../ui/Status.js';
import { Table } from '../ui/Table.js';
import { DurationChoice } from './DurationChoice.js';
import { durationInWords } from './durations.js';
import { isUnsettled, useGrantColumns } from './Grants.js';

export default function RequestPage({ params: { id } }: { params: { id: string } }): ReactNode {
  const query = useApi(
    'GET /access-requests/:id',
    { id },
    { isChanging: ({ status, grants }) => status === 'pending' || grants.some(isUnsettled) },
  );
  const { data } = query;
  const about = data && (
    <>
      <Link href={listingPath({ ...data, id: data.target })}>{data.targetName}</Link> in {data.environment} · by{' '}
      <Name of={data.createdBy} /> · <When at={data.createdAt} />
    </>
  );
  return (
    <Page
      title="Access request"
      badge={data && <Status of={data.status} />}
      about={about}
      actions={data && <Actions request={data} />}
    >
      <Loaded query={query}>{(request) => <Content request={request} />}</Loaded>
    </Page>
  );
}

function Content({ request }: { request: AccessRequest }): ReactNode {
  const { status, note, identities, consumers, ports, ttl, reason, displayFields, hooks, grants, selfApproved } =
    request;
  const { unmasked, warnings = [] } = request;
  const attachments = `/api/v1/access-requests/${request.id}/attachments`;
  const facts: typeof displayFields = [
    { title: 'Lasts', text: ttl ? durationInWords(ttl) : 'Until it is revoked' },
    { title: 'Reason', text: reason },
    ...displayFields.filter(({ text }) => text !== reason),
  ];
  const columns = useGrantColumns();
  return (
    <>
      {note && (
        <p className="notice" data-tone={toneOf(status)}>
          <WithNames text={note} />
        </p>
      )}
      {[...(unmasked ? ['It asks for unmasked data: every masked column will show as it is.'] : []), ...warnings].map(
        (warning) => (
          <p key={warning} className="notice" data-tone="warn">
            {warning}
          </p>
        ),
      )}
      <Card title="What is asked for">
        <div className="facts">
          <Fact label="For">
            <Names of={[...identities, ...consumers]} />
          </Fact>
          <Fact label="Ports">
            <Names of={ports} />
          </Fact>
          {facts.map(({ title, text, attachment }, index) => (
            <Fact key={index} label={title}>
              {attachment ? (
                <a href={`${attachments}/${encodeURIComponent(attachment)}`} download={text}>
                  {text}
                </a>
              ) : (
                text
              )}
            </Fact>
          ))}
        </div>
      </Card>
      <Card title="Approvals">
        <Table
          label="Approvals"
          rows={hooks}
          columns={{
            From: ({ name }) => (name === 'owner' ? 'The owner, or a deputy' : name),
            Status: (hook) => <Status of={hook.status} />,
            By: ({ by, name }) => (
              <>
                {by && <Name of={by} />}
                {selfApproved && name === 'owner' && ' (their own request)'}
              </>
            ),
            Detail: (hook) => <HookDetail hook={hook} />,
          }}
        />
      </Card>
      {grants.length > 0 && (
        <Card title="Grants">
          <Table label="Grants" rows={grants} columns={columns} />
        </Card>
      )}
    </>
  );
}

function HookDetail({ hook: { info, note, status, deadline } }: { hook: AccessRequest['hooks'][number] }): ReactNode {
  const { id, url } = (info.tracking ?? {}) as Record<string, unknown>;
  return (
    <div className="row">
      {note && <p className="free-text">{note}</p>}
      {Boolean(id ?? url) && <ExternalLink href={url}>{typeof id === 'string' ? id : 'Follow it there'}</ExternalLink>}
      {status === 'waiting' && (
        <span className="muted">
          Open until <When at={deadline} />
        </span>
      )}
    </div>
  );
}

export function Review({ request }: { request: AccessRequest }): ReactNode {
  const { can, ref, groups } = useMe();
  const { id, hooks, createdBy, identities, unmasked } = request;
  const isForOwnGroup = identities.some((it) => groups.includes(it.toLowerCase()));
  const isOwn = [createdBy, ...identities].includes(ref) || (isForOwnGroup && !can('access.manage', request));
  const review =
    (approve: boolean) =>
    ({ text }: Answers) =>
      api('POST /access-requests/:id/review', { id, body: { approve, note: text('note') } });
  if (!can('access.approve', request) || !hooks.some(({ name, status }) => name === 'owner' && status === 'waiting'))
    return null;
  return (
    <>
      <Action label="Reject" tone="danger" run={review(false)}>
        <Field label="Why" name="note" />
      </Action>
      {(!isOwn || can('access.self-approve', {})) && (
        <Action label="Approve" tone="primary" run={review(true)}>
          {unmasked && (
            <p>
              This request asks for unmasked data. <Names of={identities} /> will see every masked column as it is.
            </p>
          )}
        </Action>
      )}
    </>
  );
}

function Actions({ request }: { request: AccessRequest }): ReactNode {
  const { ref, groups } = useMe();
  const [, navigate] = useLocation();
  const { id, status, ttl, createdBy, identities } = request;
  const isMine = [createdBy, ...identities].some((it) => it === ref || groups.includes(it));
  async function extend({ text }: Answers): Promise<void> {
    const next = await api('POST /access-requests/:id/extensions', {
      id,
      body: { ttl: text('ttl'), reason: text('reason') },
    });
    navigate(`/requests/${next.id}`);
  }
  return (
    <>
      {status === 'pending' && createdBy === ref && (
        <Action label="Withdraw" run={() => api('POST /access-requests/:id/cancel', { id })}>
          <p>The request ends, with the approvals that it has so far. You can ask again.</p>
        </Action>
      )}
      {isMine && ttl && ['active', 'expired', 'revoked'].includes(status) && (
        <Action label="Ask to extend" confirm="Send" run={extend}>
          <ExtensionLength request={request} usual={ttl} />
          <Field label="Reason" name="reason" defaultValue={request.reason} />
        </Action>
      )}
      <Review request={request} />
    </>
  );
}

function ExtensionLength({ request, usual }: { request: AccessRequest; usual: string }): ReactNode {
  const form = useApi('GET /listings/:environment/:id/access-form', {
    environment: request.environment,
    id: request.target,
  });
  return (
    <Loaded query={form}>
      {({ maxTtl }) => (
        <DurationChoice label="For how long, from the approval" name="ttl" usual={usual} maxTtl={maxTtl} mustEnd />
      )}
    </Loaded>
  );
}
