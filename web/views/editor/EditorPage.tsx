import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { hasErrors } from '../../../core/findings.js';
import { completeView } from '../../../core/views/completeView.js';
import { audienceOf, nameOfView } from '../../../core/views/lookUp.js';
import { PAGES, requirePageId } from '../../../core/views/pages.js';
import type { View, ViewRef } from '../../../core/views/schemas.js';
import { wordFor } from '../../../core/wordFor.js';
import { api, queries, useApi } from '../../api.js';
import { CodeEditor } from '../../code/CodeEditor.js';
import { useQueryState } from '../../paths.js';
import { Action } from '../../ui/Action.js';
import { Findings } from '../../ui/Findings.js';
import { Page } from '../../ui/Page.js';
import { Loaded } from '../../ui/States.js';
import { Status } from '../../ui/Status.js';
import { useDebounced } from '../../ui/useDebounced.js';
import { useDraft } from '../../ui/useDraft.js';
import { History } from './History.js';
import { PreviewPane } from './PreviewPane.js';
import { useSubject } from './useSubject.js';

/** A text that is not saved yet, and the version that it began from. */
interface Draft {
  text: string;
  replaces: number;
}

export default function EditorPage({ params: { page } }: { params: { page: string } }): ReactNode {
  const [{ type: typeId, template: templateId }] = useQueryState();
  const target = { page, typeId, templateId };
  return (
    <Loaded query={useApi('GET /views/:page', target, { every: 10_000 })}>
      {(stored) => <Editor key={JSON.stringify(target)} target={target} stored={stored} />}
    </Loaded>
  );
}

/** `stored` is what such an entity gets today. It may be a broader view, or the default, which is then the start. */
function Editor({ target, stored }: { target: ViewRef; stored: View }): ReactNode {
  const page = requirePageId(target.page);
  const name = nameOfView({ page, ...audienceOf(target) });
  const version = stored.id === name ? stored.version : 0;
  const [draft, setDraft] = useDraft<Draft>(`view draft ${name}`);
  const { text, replaces } = draft ?? { text: stored.text, replaces: version };
  const subject = useSubject(page, target.typeId);
  const body = { text: useDebounced(text), about: subject.about };
  const preview = useQuery({
    queryKey: ['view preview', target, body],
    queryFn: () => api('POST /views/:page/preview', { ...target, body }),
    placeholderData: keepPreviousData,
  });
  const { findings = [], paths = [] } = preview.data ?? {};
  const edit = (next: string) => setDraft({ text: next, replaces });
  const discard = () => setDraft(undefined);
  // After a refusal the stored view is read again, so that the notice below can offer a way on.
  const save = (over = replaces) =>
    api('PUT /views/:page', { ...target, body: { text, replaces: over } }).then(discard, async (error: unknown) => {
      await queries.invalidateQueries({ queryKey: ['GET /views/:page'] });
      throw error;
    });

  const actions = (
    <>
      <button className="button" onClick={() => download(`${page}.yaml`, text)}>
        Download
      </button>
      {draft && (
        <Action label="Discard the draft" run={discard}>
          <p>Your unsaved text is dropped.</p>
        </Action>
      )}
      {version > 0 && (
        <Action label="Delete" tone="danger" run={() => api('DELETE /views/:page', target).then(discard)}>
          <p>The page goes back to the next broader view, or to the default. The history stays.</p>
        </Action>
      )}
      <Action label="Save" tone="primary" run={() => save()} />
    </>
  );
  const audience = [target.typeId, target.templateId].filter(Boolean).join(' · ');
  const about = (
    <>
      <Link href="/settings/views">Views</Link> · {PAGES[page].shows} {audience && `· only for ${audience}`}
    </>
  );

  return (
    <Page title={wordFor(page)} badge={badgeOf(version, stored, draft)} about={about} actions={actions}>
      {replaces !== version && (
        <div className="notice stack tight" data-tone="warn">
          <strong>Somebody has changed this view since you began your draft.</strong>
          <details>
            <summary>What is saved now</summary>
            <pre>{stored.text}</pre>
          </details>
          <div className="row">
            <Action label="Save mine over it" run={() => save(version)}>
              <p>Your text becomes the newest version. Theirs stays in the history.</p>
            </Action>
            <Action label="Take theirs" run={discard}>
              <p>Your unsaved text is dropped.</p>
            </Action>
          </div>
        </div>
      )}
      <div className="halves">
        <div className="stack">
          <CodeEditor
            label="The view, in YAML"
            language="yaml"
            lines={14}
            value={text}
            onChange={edit}
            findings={preview.data?.findings}
            complete={(typed, caret) => completeView(typed, caret, paths)}
          />
          <p className="muted small">Ctrl-Space lists the components, properties and paths that fit.</p>
          <div className="stack tight editor-findings" aria-live="polite">
            <Findings findings={findings} />
          </div>
          <History target={target} current={version} hasDraft={draft !== undefined} onOpen={edit} onRevert={discard} />
        </div>
        <PreviewPane subject={subject} preview={preview} isPartial={hasErrors(findings)} />
      </div>
    </Page>
  );
}

function badgeOf(version: number, stored: View, draft: Draft | undefined): ReactNode {
  if (draft) return <Status of="changed">not saved</Status>;
  if (version > 0) return <Status of="active">version {version}</Status>;
  return <Status of="default">{stored.status === 'default' ? 'default' : `as ${stored.id}`}</Status>;
}

function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: 'application/yaml' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  URL.revokeObjectURL(href);
}
