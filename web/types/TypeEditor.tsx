import { useMutation } from '@tanstack/react-query';
import { type ReactNode, type SyntheticEvent, useState } from 'react';
import { type Entity, titleOf } from '../../core/catalog/entity.js';
import type { CatalogEntity } from '../../core/catalog/schemas.js';
import type { TypeEdit } from '../../core/edits/schemas.js';
import { wordFor } from '../../core/wordFor.js';
import { textOf, valueAt } from '../../core/yaml/data.js';
import { api } from '../api.js';
import { ChangeView } from '../changes/ChangeView.js';
import { Choice, Field } from '../ui/Fields.js';
import { Card } from '../ui/Page.js';
import { Failure } from '../ui/States.js';
import { Unsaved } from '../ui/Unsaved.js';
import { useDraft } from '../ui/useDraft.js';
import { TypeControl } from './TypeControl.js';
import { fieldsOf, type FieldValue, NOUNS, valueIn } from './typeFields.js';

interface Props {
  types: Entity[];
  /** Without it, the type is a new one. */
  subject?: CatalogEntity;
  /** Gets the type to show next. */
  onClose: (ref: string | undefined) => void;
}

interface Draft {
  kind: string;
  name: string;
  /** Only the fields that were touched, so the rest follow what others do to the type meanwhile. */
  changed: Record<string, FieldValue>;
}

export function TypeEditor({ types, subject, onClose }: Props): ReactNode {
  // The type as it was when the form opened, whatever the catalog learns meanwhile.
  const [type] = useState(() => types.find(({ ref }) => ref === subject?.ref));
  const [kept, keep] = useDraft<Draft>(`type ${type?.ref ?? 'new'}`);
  const [hasResumed, setResumed] = useState(kept !== undefined);
  const draft = kept ?? { kind: type?.kind ?? 'componenttype', name: type?.name ?? '', changed: {} };
  const { kind, name, changed } = draft;
  const [isApplied, setApplied] = useState(false);
  const etag = textOf(valueAt(type?.document, 'metadata', 'etag'));
  const preview = useMutation({
    mutationFn: (edit: TypeEdit) => api('POST /types/:ref/edit', { ref: `${kind}:${name}`, body: { ...edit, etag } }),
  });

  function submit(event: SyntheticEvent): void {
    event.preventDefault();
    preview.mutate({ ...editOf(kind, type, changed), isNew: !type });
  }

  function drop(): void {
    keep(undefined);
    setResumed(false);
  }

  const change = preview.data;
  if (change) {
    return (
      <Card title={change.title}>
        <ChangeView
          change={change}
          onApplied={() => {
            drop();
            setApplied(true);
          }}
        >
          <button className="button" onClick={() => preview.reset()}>
            Back
          </button>
        </ChangeView>
        {isApplied && (
          <div>
            <button className="button" onClick={() => onClose(change.entity)}>
              Show the types
            </button>
          </div>
        )}
      </Card>
    );
  }

  return (
    <Card title={type ? `Edit the ${NOUNS[kind] ?? ''} ${titleOf(type)}` : 'Add a type'}>
      {hasResumed && <Unsaved onDrop={drop} />}
      <form className="stack type-form" onSubmit={submit}>
        {!type && (
          <>
            <Choice
              label="Kind"
              options={Object.entries(NOUNS).map(([value, noun]) => [value, wordFor(noun)])}
              value={kind}
              onChange={({ target }) => keep({ ...draft, kind: target.value, changed: { ...changed, variantOf: '' } })}
            />
            <Field
              required
              label="Name"
              pattern="\w[\w.\-]*"
              title="Letters, digits, dots and dashes"
              value={name}
              onChange={({ target }) => keep({ ...draft, name: target.value })}
            />
          </>
        )}
        {fieldsOf(kind).map((field) => (
          <TypeControl
            key={field.name}
            field={field}
            types={types}
            value={changed[field.name] ?? valueIn(type, field)}
            onChange={(value) => keep({ ...draft, changed: { ...changed, [field.name]: value } })}
          />
        ))}
        {preview.error && <Failure error={preview.error} />}
        <div className="row">
          <button className="button primary" disabled={preview.isPending}>
            Show the impact
          </button>
          <button type="button" className="button" onClick={() => onClose(subject?.ref)}>
            Back
          </button>
          {subject?.source.location !== undefined && (
            <button
              type="button"
              className="button danger"
              disabled={preview.isPending}
              onClick={() => preview.mutate({ remove: true })}
            >
              Remove this type…
            </button>
          )}
        </div>
      </form>
    </Card>
  );
}

/** Only the fields that differ, so that the others keep their spelling. */
function editOf(kind: string, type: Entity | undefined, changed: Record<string, FieldValue>): TypeEdit {
  const edit: Record<'metadata' | 'spec', Record<string, unknown>> = { metadata: {}, spec: {} };
  for (const field of fieldsOf(kind)) {
    const before = valueIn(type, field);
    const value = changed[field.name] ?? before;
    if (String(value) === String(before) && (type ?? !field.isRequired)) continue;
    edit[field.section][field.name] = String(value) === '' ? null : value;
  }
  return edit;
}
