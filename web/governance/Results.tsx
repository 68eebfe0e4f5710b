import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Judgement, ResultQuery, Verdict } from '../../core/governance/schemas.js';
import { usePages } from '../api.js';
import { policyPath, productPath } from '../paths.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { PagedTable, Table } from '../ui/Table.js';
import './governance.css';
import { ViolationText } from './ViolationText.js';

const OUTCOMES: Record<Judgement['outcome'], string> = {
  passed: 'passed',
  failed: 'failed',
  error: 'no answer',
  'not-applicable': 'does not apply',
};

/** What policies say about what is deployed: of one policy, or of one product. */
export function Results({
  title = 'Latest results',
  every,
  ...query
}: ResultQuery & { title?: string; every?: number }): ReactNode {
  return (
    <Card title={title}>
      <PagedTable
        label={title}
        pages={usePages('GET /policy-results', { ...query, limit: 50 }, { every })}
        empty={<Empty title="There are no results">Policies in force judge what is deployed, where they apply.</Empty>}
        columns={{
          Outcome: ({ outcome, waived, severity }) => <Outcome outcome={outcome} severity={severity} waived={waived} />,
          [query.policy ? 'Judged' : 'Policy']: ({ policy, resource, product }) =>
            query.policy ? (
              <ResourceLink id={resource} product={product} />
            ) : (
              <Link href={policyPath(policy)}>{policy}</Link>
            ),
          Environment: ({ environment }) => environment,
          Detail: (result) => <Detail judgement={result} />,
          When: ({ at }) => <When at={at} />,
        }}
      />
    </Card>
  );
}

/** What a resolver has listed has no page here. */
export function ResourceLink({ id, product = id }: { id: string; product?: string }): ReactNode {
  if (!id.startsWith('urn:dmb:')) return id;
  return (
    <Link href={`${productPath(product)}/compliance`}>
      <Name of={id} />
    </Link>
  );
}

export function Verdicts({ verdicts }: { verdicts: Verdict[] }): ReactNode {
  return (
    <Card title="Policies">
      <Table
        label="Verdicts"
        rows={verdicts}
        columns={{
          Outcome: ({ outcome, effect }) => (
            <Outcome
              outcome={outcome}
              severity={effect === 'blocks' ? 'error' : 'warning'}
              waived={effect === 'waived'}
            />
          ),
          Policy: ({ policy, version, record }) => (
            <>
              <Link href={policyPath(policy)}>{policy}</Link> <span className="muted small">version {version}</span>
              {record && (
                <p className="small">
                  <Link href={`${policyPath(policy)}/record`}>Why: {record.title}</Link>
                </p>
              )}
            </>
          ),
          Effect: (verdict) => <Effect {...verdict} />,
          Detail: (verdict) => <Detail judgement={verdict} />,
        }}
      />
    </Card>
  );
}

function Effect({ effect, waiver, graceUntil }: Verdict): ReactNode {
  if (waiver)
    return (
      <>
        Waived by <Name of={waiver.approvedBy} /> until <When at={waiver.expiresAt} />: {waiver.reason}
      </>
    );
  if (effect === 'none') return null;
  return (
    <>
      {effect}
      {graceUntil && (
        <p className="muted small">
          Enforced from <When at={graceUntil} />
        </p>
      )}
    </>
  );
}

export function Outcome({
  outcome,
  severity,
  waived,
}: Pick<Judgement, 'outcome' | 'severity'> & { waived?: boolean }): ReactNode {
  if (waived) return <Status of="waived" />;
  return <Status of={outcome === 'failed' && severity !== 'error' ? 'warning' : outcome}>{OUTCOMES[outcome]}</Status>;
}

export function Detail({ judgement: { value, violations, reason, details } }: { judgement: Judgement }): ReactNode {
  const hasDetails = typeof details === 'object' && details !== null && Object.keys(details).length > 0;
  return (
    <div className="stack tight wrap prose-cell">
      {value !== undefined && <strong>{value}</strong>}
      {violations.map((violation, index) => (
        <div key={index}>
          <ViolationText {...violation} />
          {violation.fix && <p className="muted small">{violation.fix}</p>}
        </div>
      ))}
      {reason && <span className="muted">{reason}</span>}
      {hasDetails && (
        <details>
          <summary className="small muted">Details</summary>
          <pre>{JSON.stringify(details, undefined, 2)}</pre>
        </details>
      )}
    </div>
  );
}
