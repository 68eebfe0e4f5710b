import { type ReactNode, useState } from 'react';
import { optionsOf } from '../../../core/forms/form.js';
import {
  fileRulesOf,
  REPOSITORY_PARTS,
  repositoryPartsOf,
  starRulesOf,
} from '../../../core/forms/pickers/plainPickers.js';
import { answerAt, textFrom, textsFrom } from '../../../core/forms/values.js';
import { Choice, Field } from '../../ui/Fields.js';
import type { ControlProps } from '../controlProps.js';
import { summaryOf } from '../summaryOf.js';
import { Chips } from './Chips.js';

const SCHEDULES = {
  '0 * * * *': 'Every hour',
  '0 6 * * *': 'Every day at 06:00',
  '0 6 * * MON-FRI': 'Every working day at 06:00',
  '0 6 * * MON': 'Every Monday at 06:00',
  '0 6 1 * *': 'On the first of each month at 06:00',
};

export function DerivedValue({ field, value, input }: ControlProps): ReactNode {
  return <input {...input} readOnly placeholder="Filled in from your other answers" value={summaryOf(field, value)} />;
}

export function CronPicker({ value, onChange, input }: ControlProps): ReactNode {
  return (
    <>
      <input
        {...input}
        list={`${input.id}-schedules`}
        autoComplete="off"
        placeholder={input.placeholder ?? 'minute hour day month weekday'}
        value={typeof value === 'string' ? value : ''}
        onChange={({ target }) => onChange(target.value)}
      />
      <datalist id={`${input.id}-schedules`}>
        {Object.entries(SCHEDULES).map(([expression, label]) => (
          <option key={expression} value={expression} label={label} />
        ))}
      </datalist>
    </>
  );
}

export function FilePicker({ field, value, onChange, input }: ControlProps): ReactNode {
  const { accepted, maxSize, maxSizeMb } = fileRulesOf(field);
  const [problem, setProblem] = useState<string>();
  const name = textFrom(answerAt(value, 'fileName'));
  function read(file: File | undefined): void {
    setProblem(file && file.size > maxSize ? `${file.name} exceeds ${maxSizeMb} MB` : undefined);
    if (!file || file.size > maxSize) return;
    const reader = new FileReader();
    reader.onload = () => onChange({ fileName: file.name, fileContent: reader.result });
    reader.onerror = () => setProblem(`${file.name} cannot be read`);
    reader.readAsDataURL(file);
  }
  if (name) return <Chips labels={[name]} onRemove={input.disabled ? undefined : () => onChange(undefined)} />;
  return (
    <>
      <input {...input} type="file" accept={accepted.join()} onChange={({ target }) => read(target.files?.[0])} />
      {problem && (
        <p role="alert" className="small fault">
          {problem}
        </p>
      )}
    </>
  );
}

/** A slider, which the keyboard can work, lies unseen over the stars. */
export function StarPicker({ field, value, onChange, input }: ControlProps): ReactNode {
  const { most, step } = starRulesOf(field);
  const rating = typeof value === 'number' ? value : 0;
  const stars = '★'.repeat(Math.max(1, most));
  return (
    <div className="form-stars">
      <span aria-hidden>
        {stars}
        <span style={{ width: `${(rating / most) * 100}%` }}>{stars}</span>
      </span>
      <input
        {...input}
        type="range"
        min={0}
        max={most}
        step={step}
        value={rating}
        onChange={({ target }) => onChange(target.valueAsNumber)}
      />
    </div>
  );
}

export function RepoUrlPicker({ field, value, onChange, input }: ControlProps): ReactNode {
  const allowed = new Map(
    Object.entries(REPOSITORY_PARTS).map(([part, option]) => [part, textsFrom(optionsOf(field)[option])]),
  );
  const only = [...allowed].flatMap(([part, values]) => (values.length === 1 ? [[part, values[0]] as const] : []));
  const parts: Record<string, string | undefined> = { ...repositoryPartsOf(value), ...Object.fromEntries(only) };
  const needed = [
    'host',
    'owner',
    'repo',
    parts.host?.includes('azure') && 'organization',
    parts.host?.includes('bitbucket') && 'project',
  ];
  function change(part: string, text: string): void {
    const { host = '', ...rest } = { ...parts, [part]: text };
    const query = new URLSearchParams(
      Object.entries(rest).filter((entry): entry is [string, string] => Boolean(entry[1])),
    );
    onChange(host || query.size > 0 ? `${host}?${query.toString()}` : undefined);
  }

  const shown = [...allowed].filter(([part, values]) => needed.includes(part) || values.length > 0 || parts[part]);
  return (
    <div
      className="row"
      role="group"
      aria-labelledby={`${input.id}-label`}
      aria-describedby={input['aria-describedby']}
    >
      {shown.map(([part, values]) => {
        const label = part === 'repo' ? 'Repository' : part.charAt(0).toUpperCase() + part.slice(1);
        const shared = { label, disabled: input.disabled, value: parts[part] ?? '' };
        if (values.length === 0)
          return <Field key={part} {...shared} onChange={({ target }) => change(part, target.value)} />;
        const options = values.length > 1 ? ['', ...values] : values;
        return (
          <Choice key={part} {...shared} options={options} onChange={({ target }) => change(part, target.value)} />
        );
      })}
    </div>
  );
}
