import { ClipboardPaste } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { InputError } from '../../core/errors.js';
import { readColumns } from '../../core/forms/columns/readColumns.js';
import { nameCellOf, rowsOfColumns } from '../../core/forms/columns/rowsOfColumns.js';
import { type Answers, type FormSchema, isAnswers } from '../../core/forms/form.js';
import { answerAt, textFrom, textsFrom } from '../../core/forms/values.js';
import { count } from '../../core/quantities.js';
import { CodeEditor } from '../code/CodeEditor.js';
import { FormDialog } from './FormDialog.js';

interface Props {
  field: FormSchema;
  rows: unknown[];
  onChange: (rows: unknown[]) => void;
}

export function PasteColumns({ field, rows, onChange }: Props): ReactNode {
  const [text, setText] = useState<string>();
  const { found, notes, problem } = read(text ?? '', field);
  const nameOf = (row: unknown) => textFrom(answerAt(row, [nameCellOf(field)]))?.toLowerCase();
  const named = rows.filter(isAnswers).filter(nameOf);
  function apply(next: unknown[]): void {
    onChange(next);
    setText(undefined);
  }
  /** A column that is there already keeps its place, and whatever the text does not say. */
  function merged(): unknown[] {
    const updated = named.map((row) => ({ ...row, ...found.find((it) => nameOf(it) === nameOf(row)) }));
    return [...updated, ...found.filter((it) => !named.some((row) => nameOf(row) === nameOf(it)))];
  }

  return (
    <>
      <button type="button" className="button" onClick={() => setText('')}>
        <ClipboardPaste /> Paste columns
      </button>
      {text !== undefined && (
        <FormDialog title="Paste columns" onClose={() => setText(undefined)}>
          <CodeEditor
            label="A CREATE TABLE statement, or the top of a CSV file"
            language="sql"
            lines={9}
            value={text}
            onChange={setText}
          />
          <div role="status" className="stack tight">
            {problem && <p className="fault">{problem}</p>}
            {found.length > 0 && (
              <p className="row form-found">
                {found.map((row, index) => (
                  <span key={index} className="tag">
                    {textsFrom([row[nameCellOf(field)], row.dataType]).join(' ')}
                  </span>
                ))}
              </p>
            )}
            {notes.length > 0 && (
              <p className="notice small" data-tone="warn">
                {notes.join('\n')}
              </p>
            )}
          </div>
          <div className="row">
            <button
              type="button"
              className="button primary"
              disabled={found.length === 0}
              onClick={() => apply(merged())}
            >
              Add {found.length > 0 ? count(found.length, 'column') : 'columns'}
            </button>
            {named.length > 0 && (
              <button type="button" className="button" disabled={found.length === 0} onClick={() => apply(found)}>
                Replace all
              </button>
            )}
            <button type="button" className="button" onClick={() => setText(undefined)}>
              Close
            </button>
          </div>
        </FormDialog>
      )}
    </>
  );
}

function read(text: string, field: FormSchema): { found: Answers[]; notes: string[]; problem?: string } {
  if (text.trim() === '') return { found: [], notes: [] };
  try {
    const { rows, notes } = rowsOfColumns(readColumns(text), field);
    return { found: rows, notes };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { found: [], notes: [], problem: `${error.message}. ${error.fix ?? ''}` };
  }
}
