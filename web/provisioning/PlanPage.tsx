import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import type { Finding } from '../../core/findings.js';
import { isFromPolicy } from '../../core/governance/verdicts.js';
import { needsAcknowledgement } from '../../core/provisioning/brokenDependents.js';
import { describeFolded, nameHazards } from '../../core/provisioning/describePreview.js';
import { foldSteps } from '../../core/provisioning/foldSteps.js';
import { ACTIONS } from '../../core/provisioning/protocol.js';
import type { Plan } from '../../core/provisioning/schemas.js';
import { wordFor } from '../../core/wordFor.js';
import { api, useApi } from '../api.js';
import { Consequences } from '../contracts/Consequences.js';
import { Verdicts } from '../governance/Results.js';
import { Freeze } from '../operations/Freeze.js';
import { productPath } from '../paths.js';
import { useMe } from '../session.js';
import { Action, type Answers } from '../ui/Action.js';
import { Fact } from '../ui/Fact.js';
import { Check, Field } from '../ui/Fields.js';
import { Findings } from '../ui/Findings.js';
import { Name } from '../ui/Name.js';
import { Card, Page } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { Status, toneOf } from '../ui/Status.js';
import { Table } from '../ui/Table.js';
import { Changes } from './Changes.js';
import { EditLinks } from './EditLinks.js';
import { Hazards } from './Hazards.js';
import { Previews } from './Previews.js';
import { Summary } from './Summary.js';
import { usePlanner } from './usePlanner.js';
import { Waits } from './Waits.js';

export default function PlanPage({ params: { id } }: { params: { id: string } }): ReactNode {
  const query = useApi(
    'GET /plans/:id',
    { id },
    {
      isChanging: ({ status, approval }) =>
        status === 'validating' || (status === 'ready' && approval?.status === 'waiting'),
    },
  );
  const { data: plan } = query;

  return (
    <Page
      title={plan ? `Plan: ${plan.operation} in ${plan.environment}` : 'Plan'}
      badge={plan && <Status of={plan.status} />}
      actions={plan && <Actions plan={plan} />}
    >
      <Loaded query={query}>{(loaded) => <Content plan={loaded} />}</Loaded>
    </Page>
  );
}

function Content({ plan }: { plan: Plan }): ReactNode {
  const { status, approval, removeData, findings, changes, steps, verdicts } = plan;
  const { shown, folded } = foldSteps(steps);
  const who = approval?.hazards ? `Because of ${nameHazards(approval.hazards)}, a second person` : 'A second person';
  return (
    <>
      <Summary of={plan}>
        <Fact label="Components">{tallyOf(steps)}</Fact>
      </Summary>
      {status === 'stale' && (
        <p className="notice" data-tone="warn">
          The product has changed since this plan was made. Make a new one on{' '}
          <Link href={productPath(plan.product)}>its page</Link>.
        </p>
      )}
      {approval && (approval.by || status === 'ready') && (
        <p className="notice" role="status" data-tone={toneOf(approval.status)}>
          {approval.by && <Name of={approval.by} />}
          {approval.by
            ? ` has ${approval.status} this plan. ${approval.note ?? ''}`
            : `${who} must approve this plan before it runs.`}
        </p>
      )}
      {removeData && (
        <p className="notice" data-tone="bad">
          This plan allows adapters to delete data.
        </p>
      )}
      {status === 'ready' && <Freeze environment={plan.environment} />}
      <Waits reasons={plan.waitsFor} />
      <Findings findings={findings.filter((finding) => !isFromPolicy(finding))} />
      <Hazards plan={plan} />
      <Previews steps={shown} />
      {verdicts.length > 0 && <Verdicts verdicts={verdicts} />}
      <Consequences plan={plan} />
      {changes.length > 0 && (
        <Card title="The product's own fields">
          <div>
            <Changes changes={changes} />
          </div>
        </Card>
      )}
      <Card title="What it would do">
        <Table
          label="Steps"
          rows={shown.toSorted((a, b) => Number(a.action === 'unchanged') - Number(b.action === 'unchanged'))}
          empty={folded.length === 0 && <Empty title="There is nothing to do" />}
          columns={{
            Action: ({ action }) => <Status of={action} />,
            Component: ({ name, kind }) => (
              <>
                <strong>{name}</strong> <span className="muted small">{kind && wordFor(kind)}</span>
              </>
            ),
            Why: (step) => (
              <>
                {step.reason}
                <Changes changes={step.changes} />
              </>
            ),
          }}
        />
        {folded.length > 0 && <p className="muted">{describeFolded(folded)}</p>}
      </Card>
    </>
  );
}

/** Such as "2 to create, 1 unchanged". */
function tallyOf(steps: Plan['steps']): string {
  const parts = ACTIONS.flatMap((action) => {
    const amount = steps.filter((step) => step.action === action).length;
    return amount === 0 ? [] : `${amount} ${action === 'unchanged' ? action : `to ${action}`}`;
  });
  return parts.join(', ') || 'None';
}

function Actions({ plan }: { plan: Plan }): ReactNode {
  const { can, ref } = useMe();
  const [, navigate] = useLocation();
  const replan = usePlanner();
  const { id, status, approval, deploymentId, product, environment, operation, removeData } = plan;
  const review =
    (approve: boolean) =>
    ({ text }: Answers) =>
      api('POST /plans/:id/review', { id, body: { approve, note: text('note') } });
  async function run({ text }: Answers): Promise<void> {
    const deployment = await api('POST /deployments', {
      body: { planId: id, rollbackOnFailure: text('rollback') !== undefined },
    });
    navigate(`/deployments/${deployment.id}`);
  }

  if (deploymentId)
    return (
      <Link className="button" href={`/deployments/${deploymentId}`}>
        See its deployment
      </Link>
    );
  const isInUse = status === 'invalid' && plan.findings.some(isRefusedForReaders);
  if (isInUse && operation === 'undeploy' && can('deployments.plan', plan))
    return (
      <Action
        label="Take it down anyway"
        tone="danger"
        confirm="Review the new plan"
        run={() => replan({ operation: 'undeploy', product, environment, removeData, force: true })}
      >
        <p>This plans the removal of all components from {environment}. Those who read it lose it, and are told.</p>
      </Action>
    );
  if (status === 'invalid' && plan.findings.some(needsAcknowledgement) && can('deployments.plan', plan))
    return (
      <Action
        label="Acknowledge"
        tone="danger"
        run={({ text }) => api('POST /plans/:id/acknowledge', { id, body: { reason: text('reason') ?? '' } })}
      >
        <Field label="Why consumers must live with it" name="reason" required />
      </Action>
    );
  if (
    status === 'invalid' &&
    operation === 'deploy' &&
    plan.source?.kind === 'sources' &&
    can('deployments.plan', plan)
  )
    return (
      <>
        <EditLinks source={plan.source} components={componentsAtFault(plan)} />
        <Action label="Plan again" tone="primary" run={() => replan({ product, environment })} />
      </>
    );
  if (status !== 'ready' || approval?.status === 'rejected') return null;
  if (approval?.status === 'waiting') {
    return (
      can('plans.approve', plan) &&
      plan.createdBy !== ref && (
        <>
          <Action label="Reject" tone="danger" run={review(false)}>
            <Field label="Why" name="note" />
          </Action>
          <Action label="Approve" tone="primary" run={review(true)} />
        </>
      )
    );
  }
  return (
    can('deployments.run', plan) && (
      <Action label="Run this plan" tone="primary" confirm={`Run in ${environment}`} run={run}>
        <Check label="Roll back if it fails" name="rollback" />
      </Action>
    )
  );
}

function isRefusedForReaders({ code, severity }: Finding): boolean {
  return code === 'contract.in-use' && severity === 'error';
}

/** An error about a component begins with its id. */
function componentsAtFault({ steps, findings }: Plan): string[] {
  const places = findings.filter(({ severity }) => severity === 'error').map(({ message }) => message.split(/:? /)[0]);
  return steps.map(({ componentId }) => componentId).filter((id) => places.includes(id));
}
