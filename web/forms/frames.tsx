/** What surrounds a field: its label, its description and its findings. */
import { type ReactNode, useId } from 'react';
import type { Path } from '../../core/findings.js';
import { type FormSchema, isDisabled, optionsOf } from '../../core/forms/form.js';
import { answerAt, textFrom } from '../../core/forms/values.js';
import { Control } from './Control.js';
import { Description } from './Description.js';
import { styleOf } from './styleOf.js';
import { useForm } from './useFilling.js';

export interface EntryProps {
  field: FormSchema;
  path: Path;
  title: string;
  isRequired?: boolean;
  /** In a table or a list, a heading nearby says what the field is. Its own title is then only read aloud. */
  isBare?: boolean;
}

export function FieldFrame({ field, path, title, isRequired = false, isBare }: EntryProps): ReactNode {
  const { around, findings, set } = useForm();
  const id = useId();
  const isInvalid = findings.some((it) => it.severity === 'error' && it.path?.join() === path.join());
  const isCheckbox =
    field.type === 'boolean' && !['select', 'radio'].includes(field['ui:widget'] ?? '') && !field.oneOf;
  const input = {
    id,
    disabled: isDisabled(field),
    style: styleOf(field),
    placeholder: textFrom(field['ui:placeholder']),
    'aria-required': isRequired,
    'aria-invalid': isInvalid,
    'aria-describedby': `${id}-notes`,
  };
  return (
    <div className="field form-field" data-checkbox={isCheckbox || undefined}>
      <label
        id={`${id}-label`}
        htmlFor={id}
        className={isBare ? 'unseen' : undefined}
        data-required={isRequired || undefined}
      >
        {title}
      </label>
      <Control
        field={field}
        path={path}
        title={title}
        input={input}
        value={answerAt(around.answers, path)}
        onChange={(value) => set(path, value)}
      />
      <Notes id={`${id}-notes`} field={field} path={path} isQuiet={isBare} />
    </div>
  );
}

export function GroupFrame({
  field,
  path,
  title,
  isRequired,
  isBare,
  children,
}: EntryProps & { children?: ReactNode }): ReactNode {
  const id = useId();
  const isQuiet = isBare === true || optionsOf(field).displayTitle === false;
  const { minWidth } = styleOf(field);
  return (
    <fieldset
      className="stack tight form-group"
      data-plain={isQuiet || !title || undefined}
      style={{ minWidth }}
      aria-describedby={id}
    >
      <legend
        className={isQuiet ? 'unseen' : undefined}
        data-required={(isRequired && field.type === 'array') || undefined}
      >
        {title}
      </legend>
      <Notes id={id} field={field} path={path} isQuiet={isQuiet} />
      {children}
    </fieldset>
  );
}

function Notes({
  id,
  field,
  path,
  isQuiet,
}: Pick<EntryProps, 'field' | 'path'> & { id: string; isQuiet?: boolean }): ReactNode {
  const { findings } = useForm();
  const texts = isQuiet ? [] : [field.description, field['ui:help']].flatMap((text) => textFrom(text) ?? []);
  const unknownPicker = textFrom(field.unknownPicker);
  return (
    <div id={id} className="small form-notes">
      {findings
        .filter((finding) => finding.path?.join() === path.join())
        .map(({ severity, code, message, fix }) => (
          <p key={message} role="alert" data-tone={severity === 'error' ? 'bad' : 'warn'}>
            {message}
            {/^form\.(?:taken|rejected)$/.test(code) && fix && `. ${fix}`}
          </p>
        ))}
      {unknownPicker && <p data-tone="warn">There is no picker “{unknownPicker}”, so this is a plain field.</p>}
      {texts.map((text) => (
        <div key={text} className="muted">
          <Description text={text} />
        </div>
      ))}
    </div>
  );
}
