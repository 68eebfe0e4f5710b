import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { IN_FORCE } from '../../core/governance/rules.js';
import type { Policy, PolicyStatus, Rule } from '../../core/governance/schemas.js';
import { api, useApi, usePages } from '../api.js';
import { EntityLink } from '../catalog/EntityLink.js';
import { policyPath } from '../paths.js';
import { useMe } from '../session.js';
import { Action } from '../ui/Action.js';
import { Fact } from '../ui/Fact.js';
import { Card, Page, Tabs } from '../ui/Page.js';
import { Loaded } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';
import { Editor } from './Editor.js';
import { MetricChart } from './MetricChart.js';
import { Preview } from './Preview.js';
import { Records } from './Records.js';
import { Results } from './Results.js';
import { Waivers } from './Waivers.js';

const MOVES: [PolicyStatus, string, string][] = [
  ['deprecated', 'Deprecate', 'It is retired, and no longer evaluated.'],
  ['disabled', 'Disable', 'It is no longer evaluated. Its history stays.'],
  ['grace', 'Put in grace', 'It is evaluated, and only warns.'],
  ['enabled', 'Enable', 'From now on it is enforced, also on plans that exist already.'],
];

export default function PolicyPage({ params }: { params: { name: string; tab?: string } }): ReactNode {
  const name = params.name;
  const mayManage = useMe().can('policies.manage', {});
  const query = useApi('GET /policies/:policy', { policy: name });
  const { data } = query;

  const tabsOf = (policy: Policy) => ({
    Overview: (
      <>
        {policy.rule.type === 'metric' && <MetricChart policy={policy} />}
        <Card title="Rule">
          <Terms rule={policy.rule} entity={policy.entity} />
        </Card>
        {mayManage && policy.status !== 'enabled' && policy.rule.trigger === 'active' && (
          <Preview request={{ policy: name }} />
        )}
        <Results policy={name} />
      </>
    ),
    Record: policy.record && <Records policy={policy} />,
    Editor: mayManage && <Editor key={policy.version} policy={policy} />,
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
      actions={data && mayManage && <Actions policy={data} />}
    >
      <Loaded query={query}>
        {(policy) => <Tabs base={policyPath(name)} current={params.tab} tabs={tabsOf(policy)} />}
      </Loaded>
    </Page>
  );
}

function Actions({ policy: { id: policy, status, rule, entity } }: { policy: Policy }): ReactNode {
  const [, navigate] = useLocation();
  const isInForce = IN_FORCE.includes(status);
  const moves = MOVES.filter(
    ([to]) => entity === undefined && to !== status && (status !== 'draft' || IN_FORCE.includes(to)),
  );
  return (
    <>
      {isInForce && rule.trigger === 'active' && (
        <Action label="Run now" run={() => api('POST /policies/:policy/runs', { policy, wait: 60 })} />
      )}
      {!isInForce && entity === undefined && (
        <Action
          label="Remove"
          tone="danger"
          run={() => api('DELETE /policies/:policy', { policy }).then(() => navigate('/governance'))}
        >
          <p>Its versions, results and waivers go with it.</p>
        </Action>
      )}
      {moves.map(([to, label, meaning]) => (
        <Action
          key={to}
          label={label}
          tone={to === 'enabled' ? 'primary' : undefined}
          run={() => api('PATCH /policies/:policy', { policy, body: { status: to } })}
        >
          <p>{meaning}</p>
        </Action>
      ))}
    </>
  );
}

function Terms({ rule, entity }: { rule: Rule; entity?: string }): ReactNode {
  const { selector, thresholds, schedule, trigger, cueScript, prompt } = rule;
  const selection = Object.entries(selector ?? {}).map(([field, values]) => `${field} ${[values].flat().join(' or ')}`);
  const bounds = thresholds?.map(({ above, below, severity = rule.severity }) =>
    [severity, above !== undefined && `above ${above}`, below !== undefined && `below ${below}`]
      .filter(Boolean)
      .join(' '),
  );
  const facts = {
    Severity: bounds?.join(', ') ?? rule.severity,
    When:
      trigger === 'passive'
        ? 'When a result is reported'
        : schedule
          ? `On the schedule ${schedule}`
          : 'At each deployment',
    Judges: selector
      ? `Each component${selection.length > 0 ? ` with ${selection.join(', ')}` : ''}`
      : 'The whole product',
    Compares: rule.strategy !== 'default' && 'What is deployed with what would be',
    Environments: rule.environments.join(', ') || 'All',
    Domains: rule.domains?.join(', '),
    'Resource type': rule.resourceType,
    Engine: rule.externalUrl,
    Resolver: rule.resolver,
    'Kept in Git': entity && <EntityLink to={entity} />,
  };
  return (
    <>
      <div className="facts">
        {Object.entries(facts).map(
          ([label, value]) =>
            value && (
              <Fact key={label} label={label}>
                {value}
              </Fact>
            ),
        )}
      </div>
      {(cueScript ?? prompt) && <pre>{cueScript ?? prompt}</pre>}
    </>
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
          By: ({ createdBy }) => createdBy,
          When: ({ createdAt }) => <When at={createdAt} />,
        }}
      />
    </Card>
  );
}
