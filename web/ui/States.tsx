import type { UseQueryResult } from '@tanstack/react-query';
import { Inbox } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { ApiError } from '../../api-client/createClient.js';
import { UnavailableError } from '../../core/errors.js';
import { adviceForPage } from '../../core/forPage.js';
import type { CoordinatorError } from '../../core/provisioning/protocol.js';
import { Findings } from './Findings.js';
import { Message } from './Message.js';

export function Loading(): ReactNode {
  return (
    <div className="stack tight" role="status" aria-label="Loading">
      <div className="skeleton" />
      <div className="skeleton" />
    </div>
  );
}

export function Empty({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="empty">
      <Inbox />
      <strong>{title}</strong>
      <p className="muted">{children}</p>
    </div>
  );
}

export function NotAllowed(): ReactNode {
  return (
    <Empty title="Your roles do not reach this page">
      An administrator can grant you one that does. Go <Link href="/">home</Link>.
    </Empty>
  );
}

export function Failure({ error, retry }: { error: Error; retry?: () => unknown }): ReactNode {
  const problem = error instanceof ApiError ? error.problem : undefined;
  const message =
    error instanceof UnavailableError ? 'Meshwright does not answer. Running work is not lost.' : error.message;
  return (
    <div role="alert" className="stack tight">
      {problem?.findings.length ? (
        <Findings findings={problem.findings} />
      ) : (
        <Trouble error={problem ?? { userMessage: message }} />
      )}
      {retry && (problem?.status ?? 500) >= 500 && (
        <div>
          <button className="button" onClick={() => void retry()}>
            Try again
          </button>
        </div>
      )}
    </div>
  );
}

export function Trouble({
  error: { userMessage, moreInfo },
}: {
  error: Pick<CoordinatorError, 'userMessage'> & Partial<CoordinatorError>;
}): ReactNode {
  const lines = [
    ...(moreInfo?.problems.filter((line) => !userMessage.includes(line)) ?? []),
    ...(moreInfo?.solutions.flatMap((it) => adviceForPage(it) || []) ?? []),
  ];
  return (
    <div className="notice" data-tone="bad">
      <strong>
        <Message text={userMessage} />
      </strong>
      {lines.length > 0 && (
        <p>
          <Message text={lines.join('\n')} />
        </p>
      )}
    </div>
  );
}

/** Shows the answer to a query, or that it is on its way, or why there is none. */
export function Loaded<Data>({
  query,
  children,
}: {
  query: Pick<UseQueryResult<Data>, 'data' | 'error'> & { refetch: () => unknown };
  children: (data: Data) => ReactNode;
}): ReactNode {
  const failure = query.error && <Failure error={query.error} retry={query.refetch} />;
  return query.data === undefined ? (
    (failure ?? <Loading />)
  ) : (
    <>
      {failure}
      {children(query.data)}
    </>
  );
}
