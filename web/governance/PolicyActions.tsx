import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { IN_FORCE } from '../../core/governance/rules.js';
import type { Policy, PolicyChange } from '../../core/governance/schemas.js';
import { api } from '../api.js';
import { Action, type Answers } from '../ui/Action.js';
import { Field } from '../ui/Fields.js';
import { ended } from './ended.js';

/** Only Git changes a policy that is kept there. */
export function PolicyActions({ policy }: { policy: Policy }): ReactNode {
  const { id, status, rule, entity } = policy;
  const run = async () => ended(await api('POST /policies/:policy/runs', { policy: id, wait: 25 }));
  return (
    <>
      {IN_FORCE.includes(status) && rule.trigger === 'active' && <Action label="Run now" run={run} />}
      {entity === undefined && <Moves {...policy} />}
    </>
  );
}

function Moves({ id: policy, name, status, graceUntil }: Policy): ReactNode {
  const [, navigate] = useLocation();
  const change = (body: PolicyChange) => api('PATCH /policies/:policy', { policy, body });
  const remove = () => api('DELETE /policies/:policy', { policy }).then(() => navigate('/governance'));
  function putInGrace({ text }: Answers) {
    const end = text('end');
    return change({ status: 'grace', graceUntil: end === undefined ? null : new Date(end).toISOString() });
  }
  const noWayBack = status === 'draft' && ' It cannot become a draft again.';

  return (
    <>
      {!IN_FORCE.includes(status) && (
        <Action label="Remove" tone="danger" run={remove}>
          <p>“{name}” is removed for good, with its versions, results and waivers.</p>
        </Action>
      )}
      {status !== 'draft' && status !== 'deprecated' && (
        <Action label="Deprecate" run={() => change({ status: 'deprecated' })}>
          <p>It is retired, and no longer evaluated.</p>
        </Action>
      )}
      {status !== 'draft' && status !== 'disabled' && (
        <Action label="Disable" run={() => change({ status: 'disabled' })}>
          <p>It is no longer evaluated. Its history stays.</p>
        </Action>
      )}
      <Action label={status === 'grace' ? 'Set the end of grace' : 'Put in grace'} run={putInGrace}>
        <p>In grace it is evaluated, and only warns.{noWayBack}</p>
        <Field
          label="Enforce it from"
          name="end"
          type="datetime-local"
          max="9999-12-31T00:00"
          defaultValue={graceUntil && localTimeOf(graceUntil)}
        />
        <p className="muted small">In your time zone. With no time, grace lasts until somebody enables the policy.</p>
      </Action>
      {status !== 'enabled' && (
        <Action label="Enable" tone="primary" run={() => change({ status: 'enabled' })}>
          <p>From now on it is enforced, also on plans that exist already.{noWayBack}</p>
        </Action>
      )}
    </>
  );
}

function localTimeOf(at: string): string {
  const date = new Date(at);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}
