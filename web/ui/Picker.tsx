import { type ReactNode, useId, useState } from 'react';
import type { OptionSource } from '../../core/forms/schemas.js';
import '../forms/forms.css';
import { Combobox } from '../forms/pickers/Combobox.js';
import { offerOf, useChosen } from '../forms/pickers/useChoices.js';

interface Props {
  label: string;
  /** Of the form's field. With `isMany` it is there once for each value. */
  name?: string;
  source: OptionSource;
  isMany?: boolean;
  /** Whether text that matches no option may be the value, such as a user who has yet to sign in. */
  isOpen?: boolean;
  isRequired?: boolean;
  defaultValue?: string[];
  onChange?: (values: string[]) => void;
}

export const SOURCES = {
  people: { from: 'people', kinds: ['user', 'group', 'service'] },
  actors: { from: 'people', kinds: ['user', 'service'] },
  services: { from: 'people', kinds: ['service'] },
  domains: { from: 'catalog', where: { kind: 'domain' }, as: 'ref' },
  products: { from: 'catalog', where: { kind: 'system' }, as: 'urn' },
  ports: { from: 'listings' },
} satisfies Record<string, OptionSource>;

/** A field of an ordinary form that names something which Meshwright knows. */
export function Picker({
  label,
  name,
  source,
  isMany = false,
  isOpen = false,
  isRequired = false,
  defaultValue = [],
  onChange,
}: Props): ReactNode {
  const id = useId();
  const [values, setValues] = useState(defaultValue);
  const chosen = useChosen(values, [source]);
  function change(value: unknown): void {
    const next = [value].flat().filter((it) => typeof it === 'string');
    setValues(next);
    onChange?.(next);
  }
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <Combobox
        title={label}
        input={{ id, disabled: false, required: isRequired && values.length === 0 }}
        offer={offerOf(source)}
        {...{ chosen, isMany, isOpen }}
        onChange={change}
      />
      {values.map((value) => (
        <input key={value} type="hidden" name={name} value={value} />
      ))}
    </div>
  );
}
