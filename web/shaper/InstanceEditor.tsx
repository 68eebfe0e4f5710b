import { type ReactNode, type SyntheticEvent, useRef, useState } from 'react';
import { Link, useLocation } from 'wouter';
import { hasErrors } from '../../core/findings.js';
import type { Answers } from '../../core/forms/form.js';
import { answersFor, valuesFor } from '../../core/shaper/instanceForm.js';
import { attributesOf } from '../../core/shaper/model.js';
import type { InstanceDetail, Model } from '../../core/shaper/schemas.js';
import { type Data, valueAt } from '../../core/yaml/data.js';
import { readYaml } from '../../core/yaml/readYaml.js';
import { writeYaml } from '../../core/yaml/writeYaml.js';
import { api, useAction } from '../api.js';
import { CodeEditor } from '../code/CodeEditor.js';
import { findingsIn } from '../code/findingsIn.js';
import { withQuery } from '../paths.js';
import { Card } from '../ui/Page.js';
import { Failure } from '../ui/States.js';
import { Unsaved } from '../ui/Unsaved.js';
import { useDraft } from '../ui/useDraft.js';
import { instancePath } from './paths.js';
import { ValuesForm } from './ValuesForm.js';
import { inPlainWords } from './words.js';

interface Props {
  model: Model;
  type: string;
  /** Without it, the instance is a new one. */
  instance?: InstanceDetail;
}

interface Draft {
  /** The instance's values when the work began. */
  original?: string;
  /** The instance as a document. The form, if it is shown, began with this. */
  text: string;
  /** What the form holds. Without it, the text is shown. */
  given?: Answers;
}

/** An instance's values, in a form that is made from its type, or in YAML. */
export function InstanceEditor({ model, type, instance }: Props): ReactNode {
  const [, navigate] = useLocation();
  const [kept, keep] = useDraft<Draft>(`shaper instance ${instance?.id ?? type}`);
  const [hasResumed, setResumed] = useState(kept !== undefined);
  const [isSaved, setSaved] = useState(false);
  const attributes = attributesOf(model, type);
  const documentOf = (values: Data) => writeYaml({ entityTypeName: type, values });
  const asForm = (values: Data) => ({ text: documentOf(values), given: answersFor(attributes, values) });
  const [first] = useState(() => ({
    original: instance?.yaml,
    ...asForm(readYaml(instance?.yaml ?? '').documents[0]?.value ?? {}),
  }));
  const draft: Draft = kept ?? first;
  const written = valuesIn(draft.text, type);
  const text = draft.given ? documentOf(valuesFor(attributes, draft.given, written)) : draft.text;

  const save = useAction(async () => {
    setSaved(false);
    const body = { files: [{ text }] };
    const [saved] = instance
      ? [await inPlainWords(api('PUT /shaper/instances/:id', { id: instance.id, body }))]
      : (await inPlainWords(api('POST /shaper/instances', { body }))).items;
    setSaved(true);
    if (instance?.derived.length) await inPlainWords(api('PUT /shaper/instances/:id/derived', { id: instance.id }));
    keep(undefined);
    if (saved) navigate(instancePath(saved));
  });
  // A second click can come before the button is drawn as disabled.
  const isRunning = useRef(false);
  function submit(event?: SyntheticEvent): void {
    event?.preventDefault();
    if (isRunning.current) return;
    isRunning.current = true;
    save.mutate(undefined, { onSettled: () => (isRunning.current = false) });
  }
  function startOver(): void {
    keep(undefined);
    setResumed(false);
    save.reset();
  }

  const { original, given } = draft;
  const findings = isSaved ? undefined : findingsIn(save.error);
  const other = given ? { original, text } : written !== undefined && { original, ...asForm(written) };
  const toggle = (
    <button type="button" className="button" disabled={!other} onClick={() => other && keep(other)}>
      {given ? 'Edit as YAML' : 'Edit in the form'}
    </button>
  );
  return (
    <div className="stack shaper-editor">
      {hasResumed && <Unsaved isOutdated={!isSaved && original !== instance?.yaml} onDrop={startOver} />}
      <Card title="Values" actions={toggle}>
        <form className="stack" noValidate onSubmit={submit}>
          {given ? (
            <ValuesForm
              key={String(hasResumed)}
              {...{ attributes, given, findings }}
              stored={written}
              onChange={(next) => keep({ ...draft, given: next })}
            />
          ) : (
            <CodeEditor
              label="The instance, in YAML"
              language="yaml"
              lines={12}
              value={text}
              words={attributes.map(({ name }) => ({ label: name }))}
              onChange={(next) => keep({ original, text: next })}
              onRun={submit}
              findings={findings}
            />
          )}
          {!other && <p className="muted small">The form opens once this is one {type}, in valid YAML.</p>}
          {isSaved && save.error && <strong>The values are saved, but nothing could be derived from them.</strong>}
          {save.error && !(given && findings?.length) && <Failure error={save.error} />}
          <div className="row">
            <button className="button primary" disabled={save.isPending}>
              {instance?.derived.length ? 'Save and derive again' : 'Save'}
            </button>
            <Link
              className="button"
              href={instance ? instancePath(instance) : withQuery('/shaper/instances', { type })}
            >
              Back
            </Link>
          </div>
        </form>
      </Card>
    </div>
  );
}

/** Nothing, unless the text is exactly one instance of the type. */
function valuesIn(text: string, type: string): Data | undefined {
  const { documents, findings } = readYaml(text);
  const [only, another] = documents;
  if (!only || another || hasErrors(findings) || valueAt(only.value, 'entityTypeName') !== type) return undefined;
  return valueAt(only.value, 'values') ?? {};
}
