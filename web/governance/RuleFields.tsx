import type { ReactNode } from 'react';
import { useState } from 'react';
import { engineOf } from '../../core/governance/rules.js';
import { type RuleDraft, SEVERITIES } from '../../core/governance/schemas.js';
import { useMe } from '../session.js';
import { Check, Checks, Choice, Field, LongField } from '../ui/Fields.js';

const ENGINES: [string, string][] = [
  ['cue', 'CUE'],
  ['remote', 'A remote engine'],
  ['prompt', 'A prompt'],
  ['passive', 'None: results are reported'],
];

/** The fields of a form that `ruleIn` reads. */
export function RuleFields({ first }: { first: RuleDraft }): ReactNode {
  const { environments } = useMe();
  const [engine, setEngine] = useState(engineOf(first) ?? 'passive');
  const isMetric = first.type === 'metric';
  const selector = Object.entries(first.selector ?? {}).flatMap(([field, values]) =>
    [values].flat().map((it) => `${field}=${it}`),
  );

  return (
    <>
      <Field label="Description" name="description" defaultValue={first.description} />
      <div className="row">
        <Choice
          label="Engine"
          name="engine"
          value={engine}
          options={ENGINES.filter(([it]) => !isMetric || ['remote', 'passive'].includes(it))}
          onChange={({ target }) => setEngine(target.value)}
        />
        <Choice label="Severity" name="severity" options={[...SEVERITIES]} defaultValue={first.severity} />
      </div>
      {engine === 'cue' && (
        <LongField
          label="CUE"
          name="cueScript"
          className="code"
          rows={12}
          spellCheck={false}
          defaultValue={first.cueScript}
        />
      )}
      {engine === 'prompt' && <LongField label="The rule, in words" name="prompt" defaultValue={first.prompt} />}
      {engine === 'remote' && (
        <Field label="URL" name="externalUrl" type="url" required defaultValue={first.externalUrl} />
      )}
      {isMetric &&
        SEVERITIES.map((severity) => (
          <div key={severity} className="row">
            {(['above', 'below'] as const).map((side) => {
              const bound = first.thresholds?.find(
                (it) => (it.severity ?? first.severity) === severity && it[side] !== undefined,
              )?.[side];
              return (
                <Field
                  key={side}
                  label={`${severity} ${side}`}
                  name={`${severity} ${side}`}
                  type="number"
                  step="any"
                  defaultValue={bound}
                />
              );
            })}
          </div>
        ))}
      {engine !== 'passive' && (
        <div className="row">
          <Field
            label="Schedule, for run time"
            name="schedule"
            placeholder="Empty: at each deployment"
            defaultValue={first.schedule ?? (first.timing === 'runtime' ? '1h' : '')}
          />
          <Field label="Perimeter resolver, for run time" name="resolver" type="url" defaultValue={first.resolver} />
        </div>
      )}
      <Checks label="Environments (none: all)" name="environments" options={environments} chosen={first.environments} />
      <div className="row">
        <Field label="Domains" name="domains" placeholder="All" defaultValue={first.domains?.join(', ')} />
        <Field label="Resource type" name="resourceType" placeholder="All" defaultValue={first.resourceType} />
      </div>
      <Check label="Judge each component" name="each" defaultChecked={first.selector !== undefined} />
      <Field
        label="Only components with"
        name="selector"
        placeholder="kind=outputport"
        pattern="[^=,]+=[^,]+(,[^=,]+=[^,]+)*"
        defaultValue={selector.join(', ')}
      />
      <Check
        label="Compare with what is deployed"
        name="previous"
        defaultChecked={first.strategy === 'previous_vs_current'}
      />
    </>
  );
}

export function ruleIn(form: FormData, { type, tags }: RuleDraft): RuleDraft {
  const all = (name: string) => form.getAll(name).filter((it) => typeof it === 'string');
  const text = (name: string) => all(name)[0]?.trim() || undefined;
  const list = (name: string) => text(name)?.split(/\s*,\s*/);
  const selector = new Map<string, string[]>();
  for (const [field = '', ...value] of list('selector')?.map((it) => it.split('=')) ?? [])
    selector.set(field.trim(), [...(selector.get(field.trim()) ?? []), value.join('=').trim()]);
  const thresholds = SEVERITIES.flatMap((severity) =>
    ['above', 'below'].flatMap((side) =>
      text(`${severity} ${side}`) ? { severity, [side]: Number(text(`${severity} ${side}`)) } : [],
    ),
  );
  // The engine's own field may not be there yet, right after the engine has been chosen.
  const field = { cue: 'cueScript', remote: 'externalUrl', prompt: 'prompt' }[text('engine') ?? ''];

  return {
    type,
    tags,
    description: text('description'),
    resourceType: text('resourceType'),
    domains: list('domains'),
    ...(field
      ? { [field]: all(field)[0] ?? '', schedule: text('schedule'), resolver: text('resolver') }
      : { trigger: 'passive' }),
    severity: text('severity') as RuleDraft['severity'],
    environments: all('environments'),
    selector: selector.size > 0 || form.has('each') ? Object.fromEntries(selector) : undefined,
    strategy: form.has('previous') ? 'previous_vs_current' : 'default',
    thresholds: thresholds.length > 0 ? thresholds : undefined,
  };
}
