import { useQuery } from '@tanstack/react-query';
import { type ReactNode, type SyntheticEvent, useId, useState } from 'react';
import { useLocation } from 'wouter';
import type { Policy, RuleDraft } from '../../core/governance/schemas.js';
import { api, useAction, useApi } from '../api.js';
import { policyPath } from '../paths.js';
import { useMe } from '../session.js';
import { Choice, Field } from '../ui/Fields.js';
import { Card } from '../ui/Page.js';
import { Failure, Loading } from '../ui/States.js';
import { useDebounced } from '../ui/useDebounced.js';
import { Preview } from './Preview.js';
import { Detail, Outcome } from './Results.js';
import { RuleFields, ruleIn } from './RuleFields.js';

/** Edits a policy, or makes a draft of `start`. */
export function Editor({ policy, start = {} }: { policy?: Policy; start?: RuleDraft }): ReactNode {
  const [, navigate] = useLocation();
  const first = policy?.rule ?? start;
  const [rule, setRule] = useState<RuleDraft>(first);
  const save = useAction((name: string) =>
    policy
      ? api('PATCH /policies/:policy', { policy: policy.id, body: { rule, version: policy.version } })
      : api('POST /policies', { body: { name, rule } }),
  );
  function submit(event: SyntheticEvent<HTMLFormElement>): void {
    event.preventDefault();
    const name = new FormData(event.currentTarget).get('name');
    save.mutate(typeof name === 'string' ? name.trim() : '', {
      onSuccess: (saved) => navigate(policyPath(saved.name)),
    });
  }

  return (
    <>
      <div className="halves">
        <Card>
          <form
            className="stack"
            onSubmit={submit}
            onChange={({ currentTarget }) => setRule(ruleIn(new FormData(currentTarget), first))}
          >
            {!policy && <Field label="Name" name="name" required />}
            <RuleFields first={first} />
            {save.error && <Failure error={save.error} />}
            {policy?.entity ? (
              <p className="muted">This one is kept in Git. Try an edit here, then commit it there.</p>
            ) : (
              <div>
                <button className="button primary" disabled={save.isPending}>
                  {policy ? 'Save as a new version' : 'Save as a draft'}
                </button>
              </div>
            )}
          </form>
        </Card>
        {rule.trigger !== 'passive' && <Trial rule={rule} />}
      </div>
      {rule.trigger !== 'passive' && <Preview request={{ policy: policy?.id, rule }} />}
    </>
  );
}

function Trial({ rule: typed }: { rule: RuleDraft }): ReactNode {
  const { environments } = useMe();
  const listId = useId();
  const deployed = useApi('GET /compliance', { limit: 200 }).data?.items ?? [];
  const [chosen, setChosen] = useState<{ product?: string; environment?: string }>({});
  const { product = deployed[0]?.product ?? '', environment = deployed[0]?.environment ?? environments[0] ?? '' } =
    chosen;
  const body = { rule: useDebounced(typed), product: useDebounced(product), environment };
  // A half-typed URL is no place to send a descriptor to.
  const [isAsked, setAsked] = useState<string>();
  const isReady = body.product !== '' && (body.rule.cueScript !== undefined || isAsked === JSON.stringify(body));
  const { data, error } = useQuery({
    queryKey: ['trial', body],
    queryFn: () => api('POST /policy-trials', { body }),
    enabled: isReady,
  });

  return (
    <Card title="Try it">
      <div className="row">
        <Field
          label="Product"
          list={listId}
          value={product}
          onChange={({ target }) => setChosen({ environment, product: target.value })}
        />
        <Choice
          label="Environment"
          options={environments}
          value={environment}
          onChange={({ target }) => setChosen({ product, environment: target.value })}
        />
      </div>
      <datalist id={listId}>
        {[...new Set(deployed.map((it) => it.product))].map((id) => (
          <option key={id} value={id} />
        ))}
      </datalist>
      <div className="stack tight" aria-live="polite">
        {error && <Failure error={error} />}
        {data && <Outcome {...data} />}
        {data && <Detail judgement={data} />}
        {isReady && !data && !error && <Loading />}
      </div>
      {!isReady && product !== '' && (
        <div>
          <button className="button" onClick={() => setAsked(JSON.stringify(body))}>
            Ask the engine
          </button>
        </div>
      )}
    </Card>
  );
}
