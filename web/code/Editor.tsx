import { autocompletion, closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { bracketMatching, indentOnInput, syntaxHighlighting } from '@codemirror/language';
import { type Diagnostic, lintGutter, lintKeymap, setDiagnostics } from '@codemirror/lint';
import { searchKeymap } from '@codemirror/search';
import { Annotation, EditorState, type Extension, type Text } from '@codemirror/state';
import { EditorView, highlightActiveLineGutter, keymap, lineNumbers } from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';
import { type CSSProperties, type ReactNode, useEffect, useEffectEvent, useLayoutEffect, useRef } from 'react';
import type { Finding } from '../../core/findings.js';
import './code.css';
import type { EditorProps } from './CodeEditor.js';
import { suggestAt } from './completion.js';
import { LANGUAGES } from './languages.js';

/** Marks a change that the page has made, and need not be told of. */
const FROM_OUTSIDE = Annotation.define<true>();
const NO_FINDINGS: Finding[] = [];

const SHARED: Extension = [
  EditorView.cspNonce.of(document.querySelector<HTMLMetaElement>('meta[property="csp-nonce"]')?.content ?? ''),
  lineNumbers(),
  highlightActiveLineGutter(),
  lintGutter(),
  history(),
  indentOnInput(),
  bracketMatching(),
  closeBrackets(),
  syntaxHighlighting(classHighlighter),
  EditorView.domEventHandlers({ beforeinput: typeOver }),
  // Tab is left out, so that it still leads on to the next control.
  keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
];

export default function Editor(props: EditorProps): ReactNode {
  const { label, language, value, findings = NO_FINDINGS, lines = 8 } = props;
  const frame = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(undefined);
  const latest = useEffectEvent(() => props);

  useLayoutEffect(() => {
    const suggest = suggestAt(latest);
    const extensions = [
      keymap.of([{ key: 'Mod-Enter', run: () => (latest().onRun?.(), latest().onRun !== undefined) }]),
      SHARED,
      LANGUAGES[language](),
      latest().complete ? autocompletion({ override: [suggest] }) : autocompletion(),
      EditorState.languageData.of(() => [{ autocomplete: suggest }]),
      EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' }),
      EditorView.updateListener.of(({ docChanged, transactions, state }) => {
        if (docChanged && !transactions.some((it) => it.annotation(FROM_OUTSIDE)))
          latest().onChange(state.doc.toString());
      }),
    ];
    const created = new EditorView({ doc: latest().value, extensions, parent: frame.current ?? undefined });
    view.current = created;
    return () => created.destroy();
  }, [label, language]);

  useLayoutEffect(() => {
    const { state } = view.current ?? {};
    if (!state || state.doc.eq(state.toText(value))) return;
    view.current?.dispatch({
      changes: { from: 0, to: state.doc.length, insert: value },
      annotations: FROM_OUTSIDE.of(true),
    });
  }, [value]);

  useEffect(() => {
    const { state } = view.current ?? {};
    if (state)
      view.current?.dispatch(
        setDiagnostics(
          state,
          findings.flatMap((it) => diagnosticOf(it, state.doc)),
        ),
      );
  }, [findings]);

  return <div ref={frame} style={{ '--lines': lines } as CSSProperties} />;
}

function diagnosticOf({ severity, message, fix, line, column = 1 }: Finding, doc: Text): Diagnostic[] {
  if (line === undefined) return [];
  const { from, to } = doc.line(Math.max(1, Math.min(line, doc.lines)));
  return [{ from: Math.min(from + column - 1, to), to, severity, message: [message, fix].filter(Boolean).join('\n') }];
}

/** To type over coloured text, Chrome would write a style attribute, which the content security policy refuses. */
function typeOver(event: InputEvent, view: EditorView): boolean {
  const selection = getSelection();
  if (event.inputType !== 'insertText' || selection?.type !== 'Range') return false;
  const range = selection.getRangeAt(0);
  const from = view.posAtDOM(range.startContainer, range.startOffset);
  const to = view.posAtDOM(range.endContainer, range.endOffset);
  const insert = view.state.toText(event.data ?? '');
  view.dispatch({
    changes: { from, to, insert },
    selection: { anchor: from + insert.length },
    userEvent: 'input.type',
  });
  return true;
}
