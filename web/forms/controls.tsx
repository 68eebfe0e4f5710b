/** The controls of fields without a picker, by their type, format and `ui:widget`. */
import { type ReactNode, useState } from 'react';
import { choicesOf, type FormSchema, optionsOf } from '../../core/forms/form.js';
import { isSame, listFrom, textFrom } from '../../core/forms/values.js';
import { CodeEditor } from '../code/CodeEditor.js';
import type { ControlProps } from './controlProps.js';

type ChoiceProps = ControlProps & { choices: { value: unknown; label: string }[] };

const YES_OR_NO = [
  { value: true, label: 'Yes' },
  { value: false, label: 'No' },
];
const LANGUAGES = ['sql', 'yaml', 'cue', 'sparql'] as const;
const INPUT_TYPES = new Map(
  Object.entries({ date: 'date', time: 'time', email: 'email', uri: 'url', password: 'password', color: 'color' }),
);

export function isSecret(field: FormSchema): boolean {
  return field['ui:field'] === 'Secret' || field['ui:widget'] === 'password';
}

export function PlainControl(props: ControlProps): ReactNode {
  const { field, value, onChange, input } = props;
  const widget = field['ui:widget'];
  const isAsked = field.type === 'boolean' && (widget === 'select' || widget === 'radio');
  const choices = choicesOf(field.items ?? field) ?? (isAsked ? YES_OR_NO : undefined);
  if (choices && (field.type === 'array' || widget === 'radio')) return <Boxes {...props} choices={choices} />;
  if (choices) return <Select {...props} choices={withPresent(choices, value)} />;
  if (field.type === 'boolean')
    return (
      <input {...input} type="checkbox" checked={value === true} onChange={({ target }) => onChange(target.checked)} />
    );
  if (field.type === 'number' || field.type === 'integer') return <NumberInput {...props} />;
  if (field.type === 'object' || field.type === 'array') return <JsonInput {...props} />;
  return field.format === 'date-time' ? <MomentInput {...props} /> : <TextInput {...props} />;
}

/** A stored value that the form does not offer must still be seen. */
function withPresent(choices: ChoiceProps['choices'], value: unknown): ChoiceProps['choices'] {
  const label = textFrom(value);
  return label === undefined || choices.some((it) => isSame(it.value, value))
    ? choices
    : [...choices, { value, label }];
}

export function Select({ value, onChange, input: { placeholder, ...input }, choices }: ChoiceProps): ReactNode {
  const offered = choices.filter((choice) => choice.value !== '');
  const chosen = offered.findIndex((choice) => isSame(choice.value, value));
  return (
    <select {...input} value={chosen} onChange={({ target }) => onChange(offered[Number(target.value)]?.value)}>
      <option value={-1}>{placeholder}</option>
      {offered.map(({ label }, index) => (
        <option key={index} value={index}>
          {label}
        </option>
      ))}
    </select>
  );
}

/** Radio buttons for one value, and checkboxes for several. */
export function Boxes({ field, value, onChange, input, choices }: ChoiceProps): ReactNode {
  const isMany = field.type === 'array';
  const isChosen = (choice: unknown) => listFrom(value).some((it) => isSame(it, choice));
  const toggled = (choice: unknown) => choices.map((it) => it.value).filter((it) => isChosen(it) !== (it === choice));
  return (
    <div
      className="form-boxes"
      style={input.style}
      role={isMany ? 'group' : 'radiogroup'}
      aria-labelledby={`${input.id}-label`}
      aria-describedby={input['aria-describedby']}
    >
      {choices.map((choice, index) => (
        <label key={index}>
          <input
            type={isMany ? 'checkbox' : 'radio'}
            name={input.id}
            disabled={input.disabled}
            checked={isChosen(choice.value)}
            onChange={() => onChange(isMany ? toggled(choice.value) : choice.value)}
          />
          {choice.label}
        </label>
      ))}
    </div>
  );
}

function NumberInput({ field, value, onChange, input }: ControlProps): ReactNode {
  const isRange = field['ui:widget'] === 'range';
  const control = (
    <input
      {...input}
      type={isRange ? 'range' : 'number'}
      min={textFrom(field.minimum)}
      max={textFrom(field.maximum)}
      step={textFrom(field.multipleOf) ?? (field.type === 'integer' ? 1 : 'any')}
      value={typeof value === 'number' ? value : ''}
      onChange={({ target }) => onChange(target.value === '' ? undefined : target.valueAsNumber)}
    />
  );
  if (!isRange) return control;
  return (
    <div className="form-inline">
      {control}
      <span aria-hidden>{textFrom(value)}</span>
    </div>
  );
}

/** It is shown in the user's time zone, and stored in UTC. */
function MomentInput({ value, onChange, input }: ControlProps): ReactNode {
  const moment = new Date(textFrom(value) ?? NaN);
  const local = new Date(moment.getTime() - moment.getTimezoneOffset() * 60_000);
  return (
    <input
      {...input}
      type="datetime-local"
      max="9999-12-31T23:59"
      value={Number.isNaN(local.getTime()) ? '' : local.toISOString().slice(0, 16)}
      onChange={({ target }) => onChange(target.value && new Date(target.value).toISOString())}
    />
  );
}

/** An object whose fields the template leaves open. Text that is no JSON is passed on, for the check to refuse. */
function JsonInput({ value, onChange, input }: ControlProps): ReactNode {
  const [typed, setTyped] = useState<string>();
  function change(text: string): void {
    setTyped(text);
    try {
      onChange(JSON.parse(text));
    } catch {
      onChange(text);
    }
  }
  const shown = typed ?? (typeof value === 'object' ? JSON.stringify(value, undefined, 2) : (textFrom(value) ?? ''));
  return (
    <textarea
      {...input}
      className="form-json"
      rows={4}
      placeholder={input.placeholder ?? 'JSON'}
      value={shown}
      onChange={({ target }) => change(target.value)}
      onBlur={() => setTyped(undefined)}
    />
  );
}

function TextInput({ field, title, value, onChange, input }: ControlProps): ReactNode {
  const { multiline, rows = 3, language: named } = optionsOf(field);
  const shared = { ...input, value: typeof value === 'string' ? value : (textFrom(value) ?? '') };
  const isLong = multiline === true || field['ui:widget'] === 'textarea' || field['ui:field'] === 'WittyTextPicker';
  const language = LANGUAGES.find((it) => it === named);
  if (isLong && language && !input.disabled && !isSecret(field))
    return (
      <CodeEditor
        label={title}
        isLabelled
        language={language}
        lines={Number(rows)}
        value={shared.value}
        onChange={onChange}
      />
    );
  if (isLong && !isSecret(field))
    return <textarea {...shared} rows={Number(rows)} onChange={({ target }) => onChange(target.value)} />;
  const type = isSecret(field) ? 'password' : (INPUT_TYPES.get(field['ui:widget'] ?? String(field.format)) ?? 'text');
  const complete = (text: string) => (type === 'time' && text.length === 5 ? `${text}:00` : text);
  return (
    <input {...shared} type={type} autoComplete="off" onChange={({ target }) => onChange(complete(target.value))} />
  );
}
