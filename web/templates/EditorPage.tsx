import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { type ReactNode, useMemo, useState } from 'react';
import { distinct, errorsIn } from '../../core/findings.js';
import type { Answers } from '../../core/forms/form.js';
import { api, useApi } from '../api.js';
import { CodeEditor, type Language } from '../code/CodeEditor.js';
import { Wizard } from '../forms/Wizard.js';
import { useQueryState } from '../paths.js';
import { Guard } from '../shell/Guard.js';
import { Action } from '../ui/Action.js';
import { Field } from '../ui/Fields.js';
import { Findings } from '../ui/Findings.js';
import { Card, Page } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { Status } from '../ui/Status.js';
import { useDebounced } from '../ui/useDebounced.js';
import { useDraft } from '../ui/useDraft.js';
import { DryRunView } from './DryRunView.js';
import { FileList } from './FileList.js';
import { DOCUMENT, STARTER } from './starter.js';

type Texts = Record<string, string>;

const LANGUAGES: Partial<Record<string, Language>> = { yaml: 'yaml', yml: 'yaml', sql: 'sql', cue: 'cue' };

export default function EditorPage(): ReactNode {
  const [{ template: name = '' }] = useQueryState();
  const source = useApi('GET /templates/:name/source', { name }, { enabled: name !== '' });
  if (!name) return <Editor name="" original={STARTER} />;
  return <Loaded query={source}>{({ files }) => <Editor key={name} name={name} original={files} />}</Loaded>;
}

function Editor({ name, original }: { name: string; original: Texts }): ReactNode {
  const [files = original, setFiles] = useDraft<Texts>(`template draft ${name}`);
  const [answers, setAnswers] = useState<Answers>({});
  const body = useDebounced(useMemo(() => ({ files, answers }), [files, answers]));
  const preview = useQuery({
    queryKey: ['template preview', body],
    queryFn: () => api('POST /template-previews', { body }),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });

  return (
    <Page
      title="Template editor"
      badge={preview.data && <Status of={errorsIn(preview.data.findings).length > 0 ? 'invalid' : 'ok'} />}
      about="The form and the files follow as you type. The draft stays in this tab: copy it into Git to keep it."
      actions={
        <Action label="Start over" confirm="Drop my changes" run={() => setFiles(undefined)}>
          <p>This drops your changes to all files.</p>
        </Action>
      }
    >
      <div className="editor-panes">
        <div className="stack">
          <Source files={files} onChange={setFiles} />
          <Findings findings={distinct(preview.data?.findings ?? [])} />
        </div>
        <Loaded query={preview}>
          {({ parameters, dryRun }) => (
            <div className="stack">
              <Card title="Form">
                {parameters === undefined ? (
                  <Empty title="The form cannot be read" />
                ) : (
                  <Guard key={JSON.stringify(parameters)}>
                    <Wizard
                      parameters={parameters}
                      initial={answers}
                      isPreview
                      submitLabel="Check the answers"
                      onChange={setAnswers}
                      onSubmit={setAnswers}
                    />
                  </Guard>
                )}
              </Card>
              {dryRun && (
                <Card title="Files">
                  <DryRunView dryRun={dryRun} />
                </Card>
              )}
            </div>
          )}
        </Loaded>
      </div>
    </Page>
  );
}

function Source({ files, onChange }: { files: Texts; onChange: (files: Texts) => void }): ReactNode {
  const [wanted, setWanted] = useState(DOCUMENT);
  const chosen = Object.hasOwn(files, wanted) ? wanted : DOCUMENT;

  function add(path: string): void {
    onChange({ ...files, [path]: files[path] ?? '' });
    setWanted(path);
  }
  function remove(): void {
    onChange(Object.fromEntries(Object.entries(files).filter(([path]) => path !== chosen)));
  }
  const actions = (
    <>
      {chosen !== DOCUMENT && (
        <Action label="Remove the file" tone="danger" confirm="Remove" run={remove}>
          <p>This removes {chosen} from the draft.</p>
        </Action>
      )}
      <Action label="Add a file" confirm="Add" run={({ text }) => add(text('path') ?? DOCUMENT)}>
        <Field label="Path" name="path" defaultValue="skeleton/" required pattern="[^\/].*[^\/]" />
      </Action>
    </>
  );

  return (
    <Card title="Source" actions={actions}>
      <div className="source-files">
        <FileList label="Source files" paths={Object.keys(files)} chosen={chosen} onChoose={setWanted} />
      </div>
      <CodeEditor
        key={chosen}
        label={`Text of ${chosen}`}
        language={LANGUAGES[chosen.replace(/.*\./, '')] ?? 'text'}
        lines={20}
        value={files[chosen] ?? ''}
        onChange={(text) => onChange({ ...files, [chosen]: text })}
      />
    </Card>
  );
}
