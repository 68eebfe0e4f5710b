import type { ComponentType, ReactNode } from 'react';
import type { Path } from '../../core/findings.js';
import { originOf, rowsIn } from '../../core/forms/columns/columnOrigins.js';
import { migrateFieldOf, MIGRATION_CELLS } from '../../core/forms/columns/columnTable.js';
import type { FormSchema } from '../../core/forms/form.js';
import { answerAt, textFrom } from '../../core/forms/values.js';
import type { EntryProps } from './frames.js';
import { useForm } from './useFilling.js';

interface Props {
  /** The column editor, and the row in it. */
  field: FormSchema;
  path: Path;
  index: number;
  /** Whether the person has asked for the fields, which a change of the row shows by itself. */
  isAsked: boolean;
  width: number;
  Entry: ComponentType<EntryProps>;
}

const TYPE_CELLS = ['dataType', 'dataLength', 'precision', 'scale'];

/** The line below an edited column: what becomes of the values that the table holds. */
export function ColumnChange({ field, path, index, isAsked, width, Entry }: Props): ReactNode {
  const { around } = useForm();
  const rows = rowsIn(answerAt(around.answers, path));
  const row = rows[index] ?? {};
  const origin = originOf(row, rows, rowsIn(answerAt(around.stored, path)));
  const hasChanged = (cell: string) => origin !== undefined && origin[cell] !== row[cell];
  const isRetyped = TYPE_CELLS.some((cell) => cell in row && hasChanged(cell));
  const cells = [
    ...(isAsked || !origin || hasChanged('constraint') || 'backfill' in row ? (['backfill'] as const) : []),
    ...((isAsked && origin) || isRetyped || 'using' in row ? (['using'] as const) : []),
  ];
  if (cells.length === 0 && !hasChanged('name')) return null;

  const entries = rowsIn(answerAt(around.stored, [migrateFieldOf(field) ?? '']));
  function fieldOf(cell: 'backfill' | 'using'): FormSchema {
    const earlier = textFrom(entries.find((it) => origin && it.column === origin.name && cell in it)?.[cell]);
    const help = earlier && `An earlier edit gave: \`${earlier}\``;
    return { ...MIGRATION_CELLS[cell], 'ui:widget': undefined, 'ui:help': help };
  }
  return (
    <tr className="form-column-change">
      <td colSpan={width}>
        <div role="group" aria-label={`Change of column ${index + 1}`}>
          {hasChanged('name') && (
            <p className="small">
              Renamed from <code>{textFrom(origin?.name)}</code>, with its values. To start empty, remove it and add a
              column.
            </p>
          )}
          {cells.map((cell) => (
            <Entry key={cell} field={fieldOf(cell)} path={[...path, index, cell]} title={MIGRATION_CELLS[cell].title} />
          ))}
        </div>
      </td>
    </tr>
  );
}
