import type { ReactNode } from 'react';
import { IN_FORCE } from '../../core/governance/rules.js';
import type { Policy } from '../../core/governance/schemas.js';
import { useApi, usePages } from '../api.js';
import { policyPath } from '../paths.js';
import { useMe } from '../session.js';
import { Ago } from '../ui/Ago.js';
import { Name } from '../ui/Name.js';
import { Card, Page, Tabs } from '../ui/Page.js';
import { Loaded } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';
import { Editor } from './Editor.js';
import { MetricChart } from './MetricChart.js';
import { PolicyActions } from './PolicyActions.js';
import { Preview } from './Preview.js';
import { Records } from './Records.js';
import { Results } from './Results.js';
import { Terms } from './Terms.js';
import { Waivers } from './Waivers.js';
import { Warnings } from './Warnings.js';

/** A change starts a run, whose results should follow it closely. */
const EVERY = 3000;

export default function PolicyPage({ params: { name, tab } }: { params: { name: string; tab?: string } }): ReactNode {
  const mayManage = useMe().can('policies.manage', {});
  const query = useApi('GET /policies/:policy', { policy: name }, { every: EVERY });
  const { data } = query;

  const tabsOf = (policy: Policy) => ({
    Overview: (
      <>
        {policy.rule.type === 'metric' && <MetricChart policy={policy} />}
        <Card title="Rule">
          <Terms rule={policy.rule} entity={policy.entity} />
        </Card>
        {mayManage && policy.status !== 'enabled' && policy.rule.trigger === 'active' && (
          <Preview key={policy.updatedAt} request={{ policy: name }} />
        )}
        {IN_FORCE.includes(policy.status) && <Results policy={name} every={EVERY} />}
      </>
    ),
    Record: policy.record && <Records policy={policy} />,
    Editor: mayManage && <Editor key={policy.id} policy={policy} />,
    History: (
      <>
        <Versions policy={name} />
        <Results title="All results" policy={name} history />
      </>
    ),
    Waivers: <Waivers policy={name} />,
  });

  return (
    <Page
      title={data?.name ?? name}
      badge={data && <Status of={data.status} />}
      about={data?.rule.description}
      actions={data && mayManage && <PolicyActions policy={data} />}
    >
      <Loaded query={query}>
        {(policy) => (
          <>
            <Warnings warnings={policy.warnings} />
            <Standing {...policy} />
            <Tabs base={policyPath(name)} current={tab} tabs={tabsOf(policy)} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Standing({ status, graceUntil }: Policy): ReactNode {
  if (status === 'enabled') return null;
  if (status !== 'grace') return <p className="muted">It is not in force, so it judges nothing and stops nobody.</p>;
  return (
    <p className="notice" data-tone="warn">
      {graceUntil ? (
        <>
          It only warns for now, and is enforced from <When at={graceUntil} /> (
          <Ago at={graceUntil} oncePast="any moment now" />
          ).
        </>
      ) : (
        'It only warns. Its grace has no end, so that lasts until somebody enables it.'
      )}
    </p>
  );
}

function Versions({ policy }: { policy: string }): ReactNode {
  return (
    <Card title="Versions">
      <PagedTable
        label="Versions"
        pages={usePages('GET /policies/:policy/versions', { policy, limit: 20 })}
        columns={{
          Version: ({ version, rule }) => (
            <details>
              <summary>Version {version}</summary>
              <div className="stack">
                <Terms rule={rule} />
              </div>
            </details>
          ),
          By: ({ createdBy }) => <Name of={createdBy} />,
          When: ({ createdAt }) => <When at={createdAt} />,
        }}
      />
    </Card>
  );
}
