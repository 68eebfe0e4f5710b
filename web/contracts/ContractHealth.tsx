import { CircleHelp, Check as Tick, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { type Check, checksOf, summaryOf } from '../../core/contracts/checks.js';
import { describeCounts, mostUrgentFirst } from '../../core/contracts/judgePromises.js';
import type { Contract, Health } from '../../core/contracts/schemas.js';
import type { ListingRef } from '../../core/marketplace/schemas.js';
import { shortNameOf } from '../../core/urn.js';
import { useApi } from '../api.js';
import { Card } from '../ui/Page.js';
import { Loaded } from '../ui/States.js';
import { Status, toneOf, When } from '../ui/Status.js';
import { Table } from '../ui/Table.js';
import { HealthOverTime } from './HealthOverTime.js';

const MEANINGS: Record<Health, string> = {
  unguarded: 'No guardian watches this contract, and no run has checked it lately.',
  waiting: 'Its guardian has not reported yet.',
  compliant: 'The data passed the checks that were run.',
  violated: 'The data breaks its promises.',
  stale: 'Its guardian has not reported in time, so nobody knows.',
};

export function ContractHealth(ref: ListingRef): ReactNode {
  return (
    <Loaded query={useApi('GET /contracts/:environment/:id', ref, { every: 3000 })}>
      {(contract) => <Report {...contract} />}
    </Loaded>
  );
}

function Report(contract: Contract): ReactNode {
  const { status, details, lastReportAt, history, promiseCounts } = contract;
  const { kept, broken, notChecked } = promiseCounts;
  const isWhollyKept = status === 'compliant' && kept > 0 && broken + notChecked === 0;
  const tone = status === 'compliant' && !isWhollyKept ? 'warn' : toneOf(status);
  const sections = checksOf(details).filter(({ children }) => children.length > 0);
  return (
    <>
      <p className="notice" role="status" data-tone={tone}>
        <strong>{isWhollyKept ? 'The data keeps all its promises.' : MEANINGS[status]}</strong> Promises:{' '}
        {describeCounts(promiseCounts)}. {status === 'violated' && summaryOf(details)}
      </p>
      <Promises {...contract} />
      <div className="halves">
        <div className="stack">
          {sections.map(({ name, children }) => (
            <Card
              key={name}
              title={name === 'root' ? 'Checks' : shortNameOf(name)}
              actions={
                <span className="muted small">
                  <When at={lastReportAt} />
                </span>
              }
            >
              <Checks checks={children} />
            </Card>
          ))}
          {lastReportAt && sections.length === 0 && (
            <Card>The last report has no checks in a form that can be shown.</Card>
          )}
        </div>
        <Card title="States">
          <HealthOverTime history={history} />
          <Table
            label="States"
            rows={history}
            columns={{
              State: (it) => <Status of={it.status} />,
              Since: ({ at }) => <When at={at} />,
              Why: ({ summary }) => summary,
            }}
          />
        </Card>
      </div>
    </>
  );
}

function Promises({ id, promises }: Contract): ReactNode {
  return (
    <Card title="Promises">
      <Table
        label="Promises"
        rows={mostUrgentFirst(promises)}
        empty={<p className="muted">This contract states no columns, rules or service levels.</p>}
        columns={{
          State: ({ status }) => <Status of={status}>{status.replace('-', ' ')}</Status>,
          Promise: ({ component, text, issues }) => (
            <>
              <p className="free-text">{component === id ? text : `${shortNameOf(component)}: ${text}`}</p>
              {issues.length > 0 && <p className="small fault">{issues.join('. ')}</p>}
            </>
          ),
          Kind: ({ kind }) => kind.replace('-', ' '),
        }}
      />
    </Card>
  );
}

function Checks({ checks }: { checks: Check[] }): ReactNode {
  return (
    <ul className="checks">
      {checks.map((check, index) => {
        const { name, description, compliant, issues, children } = check;
        const label = (
          <span title={description}>
            <Mark {...check} /> {name}
          </span>
        );
        return (
          <li key={index}>
            {children.length === 0 ? (
              label
            ) : (
              <details open={!compliant}>
                <summary>{label}</summary>
                <Checks checks={children} />
              </details>
            )}
            {issues.map((issue) => (
              <p key={issue} className="small fault">
                {issue}
              </p>
            ))}
          </li>
        );
      })}
    </ul>
  );
}

function Mark({ compliant, untested }: Check): ReactNode {
  if (untested.length > 0) return <CircleHelp data-tone="warn" role="img" aria-label="not checked" />;
  if (compliant) return <Tick data-tone="good" role="img" aria-label="holds" />;
  return <X data-tone="bad" role="img" aria-label="broken" />;
}
