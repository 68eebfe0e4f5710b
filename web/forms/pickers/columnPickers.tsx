import { type ReactNode, useState } from 'react';
import { nameOfColumn, sourceNamesIn, sourcesFieldOf, sourceTableOf } from '../../../core/forms/columns/sourceTable.js';
import { type Answers, isAnswers } from '../../../core/forms/form.js';
import { offeredColumnNames, sourceFinder } from '../../../core/forms/pickers/columnPickers.js';
import { shownFields } from '../../../core/forms/shownFields.js';
import { listFrom, textsFrom } from '../../../core/forms/values.js';
import type { ControlProps } from '../controlProps.js';
import { Boxes } from '../controls.js';
import { useForm } from '../useFilling.js';

/** A column of the table, a chosen one, or both. */
interface Line {
  column: Answers;
  /** Its name among the chosen ones. */
  chosenAs?: string;
  isGone?: boolean;
}

export function ColumnPicker({ field, path, value, onChange, input }: ControlProps): ReactNode {
  const { form, around, set } = useForm();
  const table = sourceTableOf(field, around);
  const sourcesField = sourcesFieldOf(field);
  const chosen = listFrom(value).filter(isAnswers);
  const names = chosen.map(nameOfColumn);
  const sourceOf = table && sourceFinder(table, field, around.answers);
  const lines: Line[] = [
    ...(table?.columns ?? []).flatMap((column): Line[] => {
      const own = names.filter((name) => sourceOf?.(name) === column);
      return own.length > 0 ? own.map((chosenAs) => ({ column, chosenAs })) : [{ column }];
    }),
    ...chosen
      .filter((column) => !sourceOf?.(nameOfColumn(column)))
      .map((column) => ({ column, chosenAs: nameOfColumn(column), isGone: table !== undefined })),
  ];
  if (lines.length === 0) return <p className="muted">There are no columns to choose from yet.</p>;

  /** The fields that name chosen columns follow at once, since only here is it known which name became which. */
  function follow(from: string, to: string[]): void {
    for (const shown of shownFields(form, around.answers)) {
      const picked = textsFrom(shown.value);
      const isFollower =
        shown.field['ui:field'] === 'ColumnNamesPicker' && shown.field['ui:fieldName'] === path.join('.');
      if (isFollower && picked.includes(from))
        set(
          shown.path,
          picked.flatMap((name) => (name === from ? to : name)),
        );
    }
  }
  function toggle({ column, chosenAs }: Line): void {
    onChange(chosenAs === undefined ? [...names, nameOfColumn(column)] : names.filter((name) => name !== chosenAs));
    if (chosenAs !== undefined) follow(chosenAs, []);
  }
  function rename({ column, chosenAs = '' }: Line, name: string): void {
    const sources = sourceNamesIn(around.answers, field);
    sources.delete(chosenAs);
    if (sourcesField) set([sourcesField], Object.fromEntries(sources.set(name, column.name)));
    onChange(names.map((it) => (it === chosenAs ? name : it)));
    follow(chosenAs, [name]);
  }

  return (
    <div
      className="scroller"
      role="group"
      aria-labelledby={`${input.id}-label`}
      aria-describedby={input['aria-describedby']}
    >
      <table className="form-table form-columns">
        <thead>
          <tr>
            <th scope="col">Column of the table</th>
            <th scope="col">Type</th>
            {sourcesField && <th scope="col">Offered as</th>}
          </tr>
        </thead>
        <tbody>
          {lines.map((line, index) => (
            <tr key={`${nameOfColumn(line.column)} ${index}`}>
              <td>
                <label className="form-inline">
                  <input
                    type="checkbox"
                    disabled={input.disabled}
                    checked={line.chosenAs !== undefined}
                    onChange={() => toggle(line)}
                  />
                  {nameOfColumn(line.column)}
                </label>
              </td>
              <td className="muted">{line.isGone ? 'No longer in the table' : typeOf(line.column)}</td>
              {sourcesField && (
                <td>
                  {line.chosenAs !== undefined && !line.isGone && (
                    <OwnName
                      line={line}
                      taken={names}
                      isDisabled={input.disabled}
                      onRename={(name) => rename(line, name)}
                    />
                  )}
                </td>
              )}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

interface OwnNameProps {
  line: Line;
  taken: string[];
  isDisabled: boolean;
  onRename: (name: string) => void;
}

/** While what is typed is empty or another column's name, the column keeps its last good one. */
function OwnName({ line: { column, chosenAs }, taken, isDisabled, onRename }: OwnNameProps): ReactNode {
  const [typed, setTyped] = useState<string>();
  const isTaken = typed !== undefined && typed.trim() !== chosenAs && taken.includes(typed.trim());
  function change(text: string): void {
    const name = text.trim() || nameOfColumn(column);
    setTyped(text);
    if (!taken.includes(name)) onRename(name);
  }
  return (
    <>
      <input
        type="text"
        autoComplete="off"
        aria-label={`Offer ${nameOfColumn(column)} as`}
        aria-invalid={isTaken}
        disabled={isDisabled}
        placeholder={nameOfColumn(column)}
        value={typed ?? chosenAs}
        onChange={({ target }) => change(target.value)}
        onBlur={() => setTyped(isTaken ? typed : undefined)}
      />
      {isTaken && (
        <p role="alert" className="small fault">
          Another column has that name, so this one stays “{chosenAs}”.
        </p>
      )}
    </>
  );
}

function typeOf({ dataType, dataLength, precision, scale }: Answers): string {
  const sizes = textsFrom([dataLength, precision, scale]);
  return textsFrom(dataType).join() + (sizes.length > 0 ? `(${sizes.join(', ')})` : '');
}

export function ColumnNamesPicker(props: ControlProps): ReactNode {
  const { around } = useForm();
  const names = offeredColumnNames(props.field, around.answers) ?? [];
  const slips = textsFrom(props.value).filter((name) => !names.includes(name));
  const choices = [
    ...names.map((name) => ({ value: name, label: name })),
    ...slips.map((name) => ({ value: name, label: `${name} (no such column)` })),
  ];
  if (choices.length === 0) return <p className="muted">There are no columns to choose from yet.</p>;
  return <Boxes {...props} field={{ ...props.field, type: 'array' }} choices={choices} />;
}
