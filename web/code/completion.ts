import { type Completion, completeAnyWord, completeFromList, type CompletionSource } from '@codemirror/autocomplete';
import type { EditorProps, Suggestion } from './CodeEditor.js';

/** What the page offers at the caret. Where it offers nothing, the words of the text itself stand in. */
export function suggestAt(latest: () => EditorProps): CompletionSource {
  return (context) => {
    const { complete, words } = latest();
    if (!complete) return words ? completeFromList(words.map(completionOf))(context) : completeAnyWord(context);
    const { state, pos, explicit } = context;
    const { word, suggestions } = complete(state.doc.toString(), pos);
    const isWanted = explicit || word !== '' || context.matchBefore(/: $/) !== null;
    return isWanted ? { from: pos - word.length, options: suggestions.map(completionOf), filter: false } : null;
  };
}

function completionOf({ label, insert, detail }: Suggestion): Completion {
  return { label, apply: insert, detail };
}
