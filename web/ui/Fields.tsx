import type { ComponentProps, ReactNode } from 'react';

export function Field({ label, ...input }: ComponentProps<'input'> & { label: string }): ReactNode {
  return (
    <label className="field">
      <span>{label}</span>
      <input autoComplete="off" {...input} />
    </label>
  );
}

export function LongField({ label, ...area }: ComponentProps<'textarea'> & { label: string }): ReactNode {
  return (
    <label className="field">
      <span>{label}</span>
      <textarea rows={3} {...area} />
    </label>
  );
}

/** An option is its value, or its value and its text. */
export function Choice({
  label,
  options,
  ...select
}: ComponentProps<'select'> & { label: string; options: (string | [string, string])[] }): ReactNode {
  const pairs = options.map((option) => (typeof option === 'string' ? [option, option] : option));
  return (
    <label className="field">
      <span>{label}</span>
      <select {...select}>
        {pairs.map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

export function Check({ label, ...input }: ComponentProps<'input'> & { label: ReactNode }): ReactNode {
  return (
    <label className="row">
      <input type="checkbox" {...input} />
      {label}
    </label>
  );
}

export function Checks({
  label,
  name,
  options,
  chosen = [],
}: {
  label: string;
  name: string;
  options: readonly string[];
  chosen?: readonly string[];
}): ReactNode {
  return (
    <fieldset>
      <legend className="small muted">{label}</legend>
      <div className="facts">
        {options.map((it) => (
          <Check key={it} label={it} name={name} value={it} defaultChecked={chosen.includes(it)} />
        ))}
      </div>
    </fieldset>
  );
}
