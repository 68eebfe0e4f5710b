import type { ChangeEvent, ReactNode } from 'react';
import type { Finding } from '../../core/findings.js';
import { type RuleDraft, SEVERITIES, type Severity, type Threshold } from '../../core/governance/schemas.js';
import { CodeEditor } from '../code/CodeEditor.js';
import { useMe } from '../session.js';
import { Check, Choice, Field, LongField } from '../ui/Fields.js';
import { descriptorFields } from './descriptorFields.js';
import { DomainPicker } from './DomainPicker.js';
import { type Draft, textOfSelector } from './draft.js';
import { type Engine, ENGINES, SEVERITY_WORDS } from './words.js';

interface Props {
  draft: Draft;
  onChange: (change: Partial<Draft>) => void;
}

type TextField = 'description' | 'prompt' | 'externalUrl' | 'schedule' | 'resolver' | 'resourceType';

const SIDES = ['above', 'below'] as const;

function editorOf({ draft: { rule }, onChange }: Props) {
  const set = (change: RuleDraft) => onChange({ rule: { ...rule, ...change } });
  const bind = (field: TextField) => ({
    defaultValue: rule[field],
    onChange: ({ target }: ChangeEvent<HTMLInputElement | HTMLTextAreaElement>) =>
      set({ [field]: target.value.trim() || undefined }),
  });
  return { rule, set, bind };
}

/** What a rule says. */
export function RuleFields({ findings, ...props }: Props & { findings: Finding[] | undefined }): ReactNode {
  const { rule, set, bind } = editorOf(props);
  const { engine } = props.draft;
  const isMetric = rule.type === 'metric';
  return (
    <>
      <Field label="Description" {...bind('description')} />
      <div className="row">
        <Choice
          label="Engine"
          value={engine}
          options={Object.entries(ENGINES).filter(([it]) => !isMetric || ['remote', 'passive'].includes(it))}
          onChange={({ target }) => props.onChange({ engine: target.value as Engine })}
        />
        <Choice
          label="Severity"
          value={rule.severity ?? 'error'}
          options={Object.entries(SEVERITY_WORDS)}
          onChange={({ target }) => set({ severity: target.value as Severity })}
        />
      </div>
      {engine === 'cue' && (
        <>
          <CodeEditor
            label="The rule, in CUE"
            language="cue"
            lines={16}
            value={rule.cueScript ?? ''}
            onChange={(cueScript) => set({ cueScript })}
            findings={findings}
            words={descriptorFields(rule)}
          />
          <p className="muted small">Ctrl-Space lists the fields of a descriptor.</p>
        </>
      )}
      {engine === 'prompt' && <LongField label="The rule, in words" required {...bind('prompt')} />}
      {engine === 'remote' && <Field label="URL" type="url" required {...bind('externalUrl')} />}
      {isMetric && <Thresholds rule={rule} onChange={(thresholds) => set({ thresholds })} />}
    </>
  );
}

function Thresholds({
  rule: { thresholds = [], severity: usual = 'error' },
  onChange,
}: {
  rule: RuleDraft;
  onChange: (thresholds: Threshold[] | undefined) => void;
}): ReactNode {
  const boundOf = (severity: Severity, side: (typeof SIDES)[number]) =>
    thresholds.find((it) => (it.severity ?? usual) === severity && it[side] !== undefined)?.[side];
  function change(severity: Severity, side: (typeof SIDES)[number], text: string): void {
    const kept = thresholds.map((it) => ((it.severity ?? usual) === severity ? { ...it, [side]: undefined } : it));
    const all: Threshold[] = [...kept, { severity, [side]: text === '' ? undefined : Number(text) }];
    const bounded = all.filter(({ above, below }) => (above ?? below) !== undefined);
    onChange(bounded.length > 0 ? bounded : undefined);
  }
  return SEVERITIES.map((severity) => (
    <div key={`${usual} ${severity}`} className="row">
      {SIDES.map((side) => (
        <Field
          key={side}
          label={`${SEVERITY_WORDS[severity]} ${side}`}
          type="number"
          step="any"
          defaultValue={boundOf(severity, side)}
          onChange={({ target }) => change(severity, side, target.value)}
        />
      ))}
    </div>
  ));
}

/** What a rule judges, and when. */
export function ScopeFields(props: Props): ReactNode {
  const { environments } = useMe();
  const { rule, set, bind } = editorOf(props);
  const { engine, selection = textOfSelector(rule.selector) } = props.draft;
  const chosen = rule.environments ?? [];
  return (
    <>
      <fieldset>
        <legend className="small muted">Environments (with none, all)</legend>
        <div className="row">
          {[...new Set([...environments, ...chosen])].map((name) => (
            <Check
              key={name}
              label={name}
              checked={chosen.includes(name)}
              onChange={({ target }) =>
                set({ environments: target.checked ? [...chosen, name] : chosen.filter((it) => it !== name) })
              }
            />
          ))}
        </div>
      </fieldset>
      <DomainPicker
        label="Domains (with none, all)"
        isMany
        names={rule.domains}
        onChange={(domains) => set({ domains: domains.length > 0 ? domains : undefined })}
      />
      <Field label="Type of product" placeholder="All" {...bind('resourceType')} />
      <Check
        label="Judge each component"
        checked={rule.selector !== undefined}
        onChange={({ target }) =>
          props.onChange({ selection, rule: { ...rule, selector: target.checked ? {} : undefined } })
        }
      />
      {rule.selector && (
        <Field
          label="Only components with"
          placeholder="kind=storage"
          pattern="[^=,]+=[^,]+(,[^=,]+=[^,]+)*"
          title="Fields and their values, such as kind=storage, technology=PostgreSQL"
          value={selection}
          onChange={({ target }) => props.onChange({ selection: target.value })}
        />
      )}
      <Check
        label="Compare with what is deployed"
        checked={rule.strategy === 'previous_vs_current'}
        onChange={({ target }) => set({ strategy: target.checked ? 'previous_vs_current' : 'default' })}
      />
      {engine !== 'passive' && (
        <div className="row">
          <Field label="Schedule, such as 6h" placeholder="At each deployment" {...bind('schedule')} />
          <Field label="URL that lists what to judge" placeholder="What is deployed" type="url" {...bind('resolver')} />
        </div>
      )}
    </>
  );
}
