import type { ReactNode } from 'react';
import { type Entity, titleOf } from '../../core/catalog/entity.js';
import { writableTypesOf } from '../../core/shaper/model.js';
import { wordFor } from '../../core/wordFor.js';
import { useApi } from '../api.js';
import { useMe } from '../session.js';
import { Check, Choice, Field } from '../ui/Fields.js';
import type { FieldValue, TypeField } from './typeFields.js';

interface Props {
  field: TypeField;
  types: Entity[];
  value: FieldValue;
  onChange: (value: FieldValue) => void;
}

export function TypeControl({ field, types, value, onChange }: Props): ReactNode {
  const { label, control, kind, isRequired, none = 'Choose one' } = field;
  const { environments, can } = useMe();
  const { data: model } = useApi(
    'GET /shaper/model',
    {},
    { enabled: can('shaper.read') && control === 'one' && !kind },
  );
  if (typeof value === 'boolean') return <Check label={label} checked={value} onChange={() => onChange(!value)} />;

  function offered(): [string, string][] {
    if (kind) return types.filter((type) => type.kind === kind).map((type) => [type.ref, titleOf(type)]);
    if (control === 'several') return environments.map((name) => [name, wordFor(name)]);
    return model ? writableTypesOf(model).map((name) => [name, name]) : [];
  }
  const titles = new Map(offered());
  // A reference that leads nowhere is offered too, so that it can be taken away.
  const names = new Set([...titles.keys(), ...[value].flat().filter(Boolean)]);
  const options = [...names].map((name): [string, string] => [name, titles.get(name) ?? name]);

  if (typeof value === 'string') {
    const common = {
      label,
      value,
      required: isRequired,
      onChange: (event: { target: { value: string } }) => onChange(event.target.value),
    };
    return control === 'text' ? <Field {...common} /> : <Choice {...common} options={[['', none], ...options]} />;
  }
  const toggled = (name: string) => (value.includes(name) ? value.filter((it) => it !== name) : [...value, name]);
  return (
    <fieldset>
      <legend className="small muted">{label}</legend>
      <div className="facts">
        {options.map(([name, title]) => (
          <Check key={name} label={title} checked={value.includes(name)} onChange={() => onChange(toggled(name))} />
        ))}
      </div>
    </fieldset>
  );
}
