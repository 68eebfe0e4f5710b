import { lazy, type ReactNode, Suspense } from 'react';
import type { Finding } from '../../core/findings.js';
import { Loading } from '../ui/States.js';

export type Language = 'cue' | 'yaml' | 'sql' | 'sparql' | 'text';

export interface Suggestion {
  label: string;
  /** What replaces the word that has been begun. By default the label. */
  insert?: string;
  detail?: string;
}

export interface EditorProps {
  label: string;
  /** The page shows the label already. */
  isLabelled?: boolean;
  language: Language;
  value: string;
  onChange: (text: string) => void;
  /** Those with a line are marked there. */
  findings?: readonly Finding[];
  /** Offered beside the language's own words, such as the names of columns. */
  words?: readonly Suggestion[];
  /** In place of all words: what fits at the caret, and the word that has been begun there. */
  complete?: (text: string, caret: number) => { word: string; suggestions: Suggestion[] };
  /** What Ctrl+Enter does. */
  onRun?: () => void;
  /** Its least height. */
  lines?: number;
}

const Editor = lazy(() => import('./Editor.js'));

/** Code with highlighting, completion and its findings in place. The editor's script loads when one is first drawn. */
export function CodeEditor(props: EditorProps): ReactNode {
  return (
    <div className="field code-editor">
      {!props.isLabelled && <span aria-hidden>{props.label}</span>}
      <Suspense fallback={<Loading />}>
        <Editor {...props} />
      </Suspense>
    </div>
  );
}
