import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useApi } from '../api.js';
import { useMe } from '../session.js';
import { Ago } from '../ui/Ago.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { SHOWN } from './useScope.js';

function useWaiting() {
  const { can } = useMe();
  const asked = { waiting: true, limit: SHOWN };
  const plans = useApi('GET /plans', asked, { enabled: can('plans.approve'), every: 10_000 });
  const requests = useApi('GET /access-requests', asked, { enabled: can('access.approve'), every: 10_000 });
  const items = [
    ...(plans.data?.items ?? []).map((it) => ({
      ...it,
      href: `/plans/${it.id}`,
      what: (
        <>
          Review: {it.operation} <Name of={it.product} />
        </>
      ),
    })),
    ...(requests.data?.items ?? []).map((it) => ({
      ...it,
      href: `/requests/${it.id}`,
      what: `Access to ${it.targetName}`,
    })),
  ];
  return { items, unanswered: [plans, requests].find(({ isLoading, error }) => isLoading || error) };
}

/** The plans and the requests for access that the reader may decide on. */
export function Waiting(): ReactNode {
  const { items, unanswered } = useWaiting();
  if (unanswered) return <Loaded<unknown> query={unanswered}>{() => null}</Loaded>;
  return (
    <Card title="Waiting for you">
      {items.length === 0 && (
        <Empty title="Nothing waits for you">Plans and requests that need your approval show here.</Empty>
      )}
      {items.length > 0 && (
        <ul className="list">
          {items.map(({ href, what, environment, createdBy, createdAt }) => (
            <li key={href}>
              <Link href={href}>
                {what} in {environment}
              </Link>
              <p className="muted small">
                by <Name of={createdBy} />, <Ago at={createdAt} />
              </p>
            </li>
          ))}
        </ul>
      )}
    </Card>
  );
}
