import { type ReactNode, useRef, useState } from 'react';
import { useLocation } from 'wouter';
import { IN_FORCE } from '../../core/governance/rules.js';
import type { Policy, RuleDraft } from '../../core/governance/schemas.js';
import { api, queries } from '../api.js';
import { findingsIn } from '../code/findingsIn.js';
import { policyPath } from '../paths.js';
import { Action } from '../ui/Action.js';
import { Field } from '../ui/Fields.js';
import { Card } from '../ui/Page.js';
import { useDraft } from '../ui/useDraft.js';
import { type Draft, draftOf, ruleOf } from './draft.js';
import { Preview } from './Preview.js';
import { RuleFields, ScopeFields } from './RuleFields.js';
import { Trial, useTrial } from './Trial.js';

/** Edits a policy, or makes a new one from `start`. */
export function Editor({ policy, start = {} }: { policy?: Policy; start?: RuleDraft }): ReactNode {
  const [, navigate] = useLocation();
  const form = useRef<HTMLFormElement>(null);
  const [kept, keep] = useDraft<Draft>(`policy draft ${policy?.id ?? start.type ?? 'policy'}`);
  const [discards, setDiscards] = useState(0);
  const [refusal, setRefusal] = useState<Error | null>(null);
  const draft = kept ?? draftOf(policy ?? { rule: start });
  const rule = ruleOf(draft);
  const trial = useTrial(rule);
  const isOvertaken = draft.version !== policy?.version;

  function onChange(change: Partial<Draft>): void {
    keep({ ...draft, ...change });
    setRefusal(null);
  }
  function discard(): void {
    keep(undefined);
    setDiscards(discards + 1);
    setRefusal(null);
  }
  async function save(version: number | undefined): Promise<void> {
    if (!form.current?.reportValidity()) return;
    try {
      const saved = await (policy
        ? api('PATCH /policies/:policy', { policy: policy.id, body: { rule, version } })
        : api('POST /policies', { body: { name: draft.name.trim(), rule } }));
      keep(undefined);
      navigate(policyPath(saved.name));
    } catch (error) {
      setRefusal(error as Error);
      // If somebody else was first, the page then offers a way on.
      await queries.invalidateQueries({ queryKey: ['GET /policies/:policy'] });
      throw error;
    }
  }

  return (
    <>
      {isOvertaken && (
        <p className="notice" data-tone="warn">
          Somebody has saved version {policy?.version} since you began your edit. The Overview shows it.
        </p>
      )}
      <form
        key={`${draft.version} ${discards}`}
        ref={form}
        className="halves"
        onSubmit={(event) => event.preventDefault()}
      >
        <Card title="What it says">
          {!policy && (
            <Field
              label="Name"
              required
              pattern=".*\S.*"
              maxLength={200}
              value={draft.name}
              onChange={({ target }) => onChange({ name: target.value })}
            />
          )}
          <RuleFields draft={draft} onChange={onChange} findings={findingsIn(trial.error ?? refusal)} />
        </Card>
        <div className="stack">
          {draft.engine !== 'passive' && <Trial {...trial} />}
          <Card title="What it judges">
            <ScopeFields draft={draft} onChange={onChange} />
          </Card>
        </div>
      </form>
      {policy?.entity && <p className="muted">This one is kept in Git. Try an edit here, then commit it there.</p>}
      <div className="row">
        {!policy?.entity && <Save policy={policy} isOvertaken={isOvertaken} save={() => save(policy?.version)} />}
        {kept && (
          <Action label="Discard my edits" confirm="Discard" run={discard}>
            <p>What you have typed and not saved is dropped.</p>
          </Action>
        )}
      </div>
      {draft.engine !== 'passive' && <Preview key={policy?.updatedAt} request={{ policy: policy?.id, rule }} />}
    </>
  );
}

function Save({
  policy,
  isOvertaken,
  save,
}: {
  policy?: Policy;
  isOvertaken: boolean;
  save: () => unknown;
}): ReactNode {
  if (!policy) return <Action label="Save as a draft" tone="primary" run={save} />;
  const effect = IN_FORCE.includes(policy.status) && <p>The policy is in force, so your version counts at once.</p>;
  return (
    <Action label={isOvertaken ? 'Save mine over it' : 'Save as a new version'} tone="primary" run={save}>
      {isOvertaken ? (
        <>
          <p>Yours becomes the newest version. Theirs stays in the history.</p>
          {effect}
        </>
      ) : (
        effect
      )}
    </Action>
  );
}
