import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { isRevocable } from '../../core/access/isRevocable.js';
import type { Grant, GrantQuery } from '../../core/access/schemas.js';
import { api, usePages } from '../api.js';
import { PortWarnings } from '../contracts/PortWarnings.js';
import { listingPath, useQueryState, withQuery } from '../paths.js';
import { useMe } from '../session.js';
import { Action } from '../ui/Action.js';
import { Field } from '../ui/Fields.js';
import { Name, Names } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';
import { EndAccess } from './EndAccess.js';

/** Whether it is about to change by itself. */
export function isUnsettled({ status, expiresAt }: Grant): boolean {
  return (
    ['granting', 'revoking'].includes(status) ||
    (status === 'active' && Date.parse(expiresAt ?? '') < Date.now() + 60_000)
  );
}

/** `listed` are the table's grants, among which one identity may have several on one port. */
export function useGrantColumns(listed: Grant[] = []): Record<string, (grant: Grant) => ReactNode> {
  const { can, ref } = useMe();
  const holdingOf = ({ identity, port, environment }: Grant) => `${identity} ${port} ${environment}`;
  const siblingsOf = (grant: Grant) =>
    listed.filter((other) => other.id !== grant.id && isRevocable(other) && holdingOf(other) === holdingOf(grant));
  return {
    Who: ({ identity }) => (
      <p className="free-text">
        <Name of={identity} />
      </p>
    ),
    Port: (grant) => (
      <>
        <Link className="free-text" href={listingPath({ ...grant, id: grant.port })}>
          <Name of={grant.port} />
        </Link>
        <p className="muted small">
          {grant.environment}
          {grant.unmasked && ', unmasked'}
        </p>
        {grant.status === 'active' && <PortWarnings id={grant.port} environment={grant.environment} />}
      </>
    ),
    Status: ({ status, locked, note }) => (
      <>
        <Status of={status}>{locked ? `${status}, locked` : status}</Status>
        {note && <p className="muted small free-text">{note}</p>}
      </>
    ),
    Why: ({ reason, requestId }) => (
      <p className="free-text clamped">{requestId ? <Link href={`/requests/${requestId}`}>{reason}</Link> : reason}</p>
    ),
    'Approved by': ({ approvedBy, selfApproved }) => (
      <p className="free-text">
        <Names of={approvedBy} />
        {selfApproved && ' (their own)'}
      </p>
    ),
    Until: ({ expiresAt, endedAt = expiresAt }) => (endedAt ? <When at={endedAt} /> : 'No end'),
    Actions: (grant) =>
      isRevocable(grant) &&
      (grant.identity === ref || can('access.approve', grant)) && (
        <div className="row">
          <Action
            label="Revoke"
            tone="danger"
            run={({ text }) => api('POST /grants/:id/revoke', { id: grant.id, body: { note: text('note') } })}
          >
            {siblingsOf(grant).length > 0 && (
              <p>
                This ends one grant. <Name of={grant.identity} /> has another, and goes on reading.
              </p>
            )}
            <Field label="Why" name="note" />
          </Action>
          {siblingsOf(grant).length > 0 && <EndAccess label="End all" of={grant} />}
        </div>
      ),
  };
}

/** Who can read, now or at a chosen time. */
export function Grants({
  title,
  ...filter
}: Pick<GrantQuery, 'target' | 'environment' | 'mine'> & { title: string }): ReactNode {
  const [{ at: moment = '' }, setState] = useQueryState();
  const at = Number.isNaN(Date.parse(moment)) ? undefined : new Date(moment).toISOString();
  const pages = usePages('GET /grants', { ...filter, at, limit: 50 }, { isChanging: isUnsettled });
  const tools = (
    <>
      <label className="row">
        <span className="muted small">At a time in the past</span>
        <input
          className="short"
          type="datetime-local"
          value={moment}
          onChange={({ target }) => setState({ at: target.value })}
        />
      </label>
      <a className="button" href={withQuery('/api/v1/grants/export', { ...filter, at })} download>
        CSV
      </a>
    </>
  );
  return (
    <Card title={at ? `${title}, at that time` : title} actions={tools}>
      <PagedTable
        label={title}
        pages={pages}
        columns={useGrantColumns(pages.data)}
        empty={<Empty title="There is no access to show">It is asked for in the marketplace.</Empty>}
      />
    </Card>
  );
}
