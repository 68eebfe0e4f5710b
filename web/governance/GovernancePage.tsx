import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { usePages } from '../api.js';
import { policyPath } from '../paths.js';
import { useMe } from '../session.js';
import { Names } from '../ui/Name.js';
import { Card, Page, Tabs } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';
import { Compliance } from './Compliance.js';
import { Waivers } from './Waivers.js';
import { Warnings } from './Warnings.js';
import { engineIn, ENGINES, severitiesOf, whenOf } from './words.js';

export default function GovernancePage({ params }: { params: { tab?: string } }): ReactNode {
  const { can } = useMe();
  const tabs = {
    Policies: <Policies type="policy" />,
    Metrics: <Policies type="metric" />,
    Compliance: <Compliance />,
    Waivers: <Waivers />,
  };
  const add = can('policies.manage', {}) && (
    <Link className="button primary" href={params.tab === 'metrics' ? '/new-policy?type=metric' : '/new-policy'}>
      {params.tab === 'metrics' ? 'New metric' : 'New policy'}
    </Link>
  );
  return (
    <Page title="Governance" about="The company's rules, and who keeps them" actions={add}>
      <Tabs base="/governance" current={params.tab} tabs={tabs} />
    </Page>
  );
}

function Policies({ type }: { type: 'policy' | 'metric' }): ReactNode {
  return (
    <Card>
      <PagedTable
        label={type === 'policy' ? 'Policies' : 'Metrics'}
        pages={usePages('GET /policies', { type })}
        empty={<Empty title={`There is no ${type} yet`}>One can be written here, or kept in Git.</Empty>}
        columns={{
          Name: ({ name, rule, warnings }) => (
            <div className="wrap prose-cell">
              <Link href={policyPath(name)}>{name}</Link>
              <p className="muted small">{rule.description}</p>
              <Warnings warnings={warnings} />
            </div>
          ),
          Status: ({ status, graceUntil }) => (
            <>
              <Status of={status} />
              {graceUntil && (
                <p className="muted small">
                  until <When at={graceUntil} />
                </p>
              )}
            </>
          ),
          Severity: ({ rule }) => severitiesOf(rule),
          When: ({ rule }) => whenOf(rule),
          Engine: ({ rule }) => (rule.trigger === 'passive' ? 'None' : ENGINES[engineIn(rule)]),
          Where: ({ rule }) => (
            <>
              {rule.environments.join(', ') || 'All environments'}
              {rule.domains && (
                <p className="muted small">
                  <Names of={rule.domains.map((name) => `domain:${name}`)} />
                </p>
              )}
            </>
          ),
        }}
      />
    </Card>
  );
}
