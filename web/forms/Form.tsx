/** Shows a template's form. The rules are in `core/forms`, which the server runs too. */
import type { CSSProperties, ReactNode } from 'react';
import type { Finding, Path } from '../../core/findings.js';
import { type FormSchema, isGroup, isList, optionsOf } from '../../core/forms/form.js';
import { answerAt } from '../../core/forms/values.js';
import { Failure } from '../ui/States.js';
import { type EntryProps, FieldFrame, GroupFrame } from './frames.js';
import { ListField } from './ListField.js';
import { type Filling, FillingContext, useForm } from './useFilling.js';
import { visibleMembersOf } from './visibleMembersOf.js';
import './forms.css';

/** Shows one page of the form, or else all of them. */
export function Form({
  filling,
  page,
  findings,
}: {
  filling: Filling;
  page?: FormSchema;
  findings: Finding[];
}): ReactNode {
  return (
    <FillingContext value={{ ...filling, findings }}>
      {filling.error && <Failure error={filling.error} />}
      <Fields group={page ?? filling.form} path={[]} />
    </FillingContext>
  );
}

function Fields({ group, path }: { group: FormSchema; path: Path }): ReactNode {
  const { around } = useForm();
  const entries = visibleMembersOf(group, answerAt(around.answers, path)).map(({ name, field, isRequired }) => (
    <Entry key={name} field={field} title={field.title ?? name} path={[...path, name]} isRequired={isRequired} />
  ));
  if (group['ui:ObjectFieldTemplate'] !== 'HorizontalTemplate') return <div className="stack">{entries}</div>;

  const { elementsPerRow, minElementWidth } = optionsOf(group);
  const grid = {
    '--across': Number(elementsPerRow) || 2,
    '--least': `${Number.parseFloat(String(minElementWidth)) || 110}px`,
  };
  return (
    <div className="form-grid" style={grid as CSSProperties}>
      {entries}
    </div>
  );
}

function Entry(props: EntryProps): ReactNode {
  const { field, path } = props;
  if (field.type === 'null') return <GroupFrame {...props} title={field.title ?? ''} />;
  if (!isGroup(field) && !isList(field)) return <FieldFrame {...props} />;
  return (
    <GroupFrame {...props}>
      {isList(field) ? <ListField {...props} Entry={Entry} /> : <Fields group={field} path={path} />}
    </GroupFrame>
  );
}
