import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import type { DriftCheck, DriftRequest } from '../../core/drift/schemas.js';
import { tallyOf } from '../../core/drift/verdicts.js';
import { api, useApi } from '../api.js';
import { useMe } from '../session.js';
import { Action } from '../ui/Action.js';
import { Check } from '../ui/Fields.js';
import { Card } from '../ui/Page.js';
import { Empty, Loaded, Loading } from '../ui/States.js';
import { When } from '../ui/Status.js';
import './drift.css';
import { DriftedComponent, DriftStatus } from './DriftedComponent.js';

/** The latest check in each environment that the product is deployed to. */
export function Drift({ product, isInCatalog }: { product: string; isInCatalog: boolean }): ReactNode {
  const { environments } = useMe();
  const units = useApi('GET /units', { product });
  return (
    <Loaded query={units}>
      {({ items }) => {
        const deployed = environments.filter((name) =>
          items.some(({ environment, status }) => environment === name && status !== 'undeployed'),
        );
        if (deployed.length > 0) {
          return deployed.map((environment) => (
            <Latest key={environment} unit={{ product, environment }} isInCatalog={isInCatalog} />
          ));
        }
        return (
          <Card>
            <Empty title="Nothing is deployed">Once it is, Meshwright notices what is changed by hand.</Empty>
          </Card>
        );
      }}
    </Loaded>
  );
}

function Latest({ unit, isInCatalog }: { unit: DriftRequest; isInCatalog: boolean }): ReactNode {
  const canAct = useMe().can('deployments.plan', unit);
  const checks = useApi(
    'GET /drift-checks',
    { ...unit, limit: 1 },
    { isChanging: ({ items }) => items.some(({ status }) => status === 'checking'), every: 15_000 },
  );
  const latest = checks.data?.items[0];
  const isReady = latest !== undefined && latest.status !== 'checking';
  const check = useApi('GET /drift-checks/:id', { id: latest?.id ?? '' }, { enabled: isReady });

  const actions = (
    <>
      {latest && <DriftStatus of={latest.status} />}
      {canAct && <Action label="Check now" run={() => api('POST /drift-checks', { body: unit, wait: 2 })} />}
    </>
  );
  return (
    <Card title={unit.environment} actions={actions}>
      <Loaded query={checks}>
        {() => {
          if (!latest) return <p className="muted">It has not been checked yet.</p>;
          if (!isReady) return <Loading />;
          return (
            <Loaded query={check}>
              {(found) => <Outcome check={found} canAct={canAct} isInCatalog={isInCatalog} />}
            </Loaded>
          );
        }}
      </Loaded>
    </Card>
  );
}

function Outcome({
  check,
  canAct,
  isInCatalog,
}: {
  check: DriftCheck;
  canAct: boolean;
  isInCatalog: boolean;
}): ReactNode {
  const { id, status, reason, components, isOutdated } = check;
  const isOpen = canAct && status === 'drifted' && !isOutdated;
  const notable = components.filter((component) => component.status !== 'in-sync' || component.reason);
  return (
    <>
      <p className="muted">
        {reason ?? tallyOf(components)}. Checked <When at={check.endedAt} />
        {isOutdated && ', before the latest deployment'}.
      </p>
      {notable.map((component) => (
        <DriftedComponent
          key={`${id} ${component.id}`}
          checkId={id}
          component={component}
          mayAdopt={isOpen && isInCatalog}
        />
      ))}
      {isOpen && <Redeploy id={id} isInCatalog={isInCatalog} />}
    </>
  );
}

function Redeploy({ id, isInCatalog }: { id: string; isInCatalog: boolean }): ReactNode {
  const [, navigate] = useLocation();
  async function plan(removeData: boolean): Promise<void> {
    navigate(`/plans/${(await api('POST /drift-checks/:id/redeploy', { id, wait: 1, body: { removeData } })).id}`);
  }
  return (
    <div className="row drift-component">
      <Action
        label="Redeploy"
        tone="primary"
        confirm="Review the plan"
        run={({ text }) => plan(text('data') !== undefined)}
      >
        <p>This plans to provision what has drifted, and what depends on it, as it was deployed.</p>
        <p>Where access has drifted, whoever was let in by hand loses it.</p>
        <Check label="Also drop what was added by hand, with its data" name="data" />
        <p className="small muted">Nothing changes until you run the plan, which shows what its adapters would drop.</p>
      </Action>
      <span className="small muted">
        It puts back what was deployed.
        {!isInCatalog && ' To adopt a change as a commit, add the product to the catalog.'}
      </span>
    </div>
  );
}
