import { ArrowDown, ArrowUp, DatabaseZap, Plus, Trash2 } from 'lucide-react';
import { type ComponentType, type CSSProperties, Fragment, type ReactNode, useState } from 'react';
import { migrateFieldOf } from '../../core/forms/columns/columnTable.js';
import { isColumnTable } from '../../core/forms/columns/rowsOfColumns.js';
import { type FormSchema, isDisabled, isGroup, type Member, optionsOf } from '../../core/forms/form.js';
import { answerAt, listFrom } from '../../core/forms/values.js';
import { ColumnChange } from './ColumnChange.js';
import { Description } from './Description.js';
import type { EntryProps } from './frames.js';
import { PasteColumns } from './PasteColumns.js';
import { useForm } from './useFilling.js';
import { visibleMembersOf } from './visibleMembersOf.js';

type ListProps = EntryProps & { Entry: ComponentType<EntryProps> };
type RowsProps = ListProps & {
  item: FormSchema;
  rows: unknown[];
  actionsOf: (index: number, more?: ReactNode) => ReactNode;
};

/** An array, as a table or as one item below the other. */
export function ListField(props: ListProps): ReactNode {
  const { field, path, title } = props;
  const { given, around, set } = useForm();
  const rows = listFrom(answerAt(around.answers, path));
  // Rows move as they were entered, so that a cleared cell does not get its default back.
  const entered = listFrom(answerAt(given, path) ?? rows);
  const item = { ...field.items, ...(isDisabled(field) && { 'ui:disabled': true }) };
  const allows = (what: string) => !isDisabled(field) && optionsOf(field)[what] !== false;
  const swap = (index: number) => set(path, entered.toSpliced(index, 2, entered[index + 1], entered[index]));

  function actionsOf(index: number, more?: ReactNode): ReactNode {
    const name = `${title} ${index + 1}`;
    return (
      <div className="form-actions">
        {more}
        {allows('orderable') && rows.length > 1 && (
          <>
            <IconButton
              label={`Move ${name} up`}
              icon={<ArrowUp />}
              onClick={index > 0 ? () => swap(index - 1) : undefined}
            />
            <IconButton
              label={`Move ${name} down`}
              icon={<ArrowDown />}
              onClick={index < rows.length - 1 ? () => swap(index) : undefined}
            />
          </>
        )}
        {allows('removable') && (
          <IconButton
            label={`Remove ${name}`}
            icon={<Trash2 />}
            onClick={() => set(path, entered.toSpliced(index, 1))}
          />
        )}
      </div>
    );
  }

  const Rows = field['ui:ArrayFieldTemplate'] === 'ArrayTableTemplate' && isGroup(item) ? TableRows : StackedRows;
  return (
    <>
      {rows.length > 0 && <Rows {...props} item={item} rows={rows} actionsOf={actionsOf} />}
      {allows('addable') && (
        <div className="row">
          <button
            type="button"
            className="button"
            aria-label={`Add to ${title}`}
            disabled={rows.length >= Number(field.maxItems ?? Infinity)}
            onClick={() => set(path, [...entered, isGroup(item) ? {} : (item.default ?? null)])}
          >
            <Plus /> Add
          </button>
          {isColumnTable(field) && <PasteColumns field={field} rows={entered} onChange={(next) => set(path, next)} />}
        </div>
      )}
    </>
  );
}

function IconButton({ label, icon, onClick }: { label: string; icon: ReactNode; onClick?: () => void }): ReactNode {
  return (
    <button
      type="button"
      className="button icon"
      aria-label={label}
      title={label}
      disabled={!onClick}
      onClick={onClick}
    >
      {icon}
    </button>
  );
}

function StackedRows({ item, rows, path, title, actionsOf, Entry }: RowsProps): ReactNode {
  return rows.map((_row, index) => (
    <div key={index} className="form-item" data-boxed={isGroup(item) || undefined}>
      <Entry
        field={item}
        path={[...path, index]}
        title={`${item.title ?? title} ${index + 1}`}
        isBare={!item.description}
      />
      {actionsOf(index)}
    </div>
  ));
}

/** Rows differ in their conditional cells, so the table has a column for each cell of any row. */
function TableRows({ field, item, rows, path, title, actionsOf, Entry }: RowsProps): ReactNode {
  const cellsOfRows = rows.map((row) => visibleMembersOf(item, row));
  const columns = columnsOf(cellsOfRows);
  const { around } = useForm();
  const isMigrating = around.stored !== undefined && migrateFieldOf(field) !== undefined;
  const [asked, setAsked] = useState<number>();
  const lines = { '--lines': Number(optionsOf(field).maxDescriptionRows) || 2 } as CSSProperties;
  return (
    <div className="scroller" tabIndex={0} role="group" aria-label={`Rows of ${title}`}>
      <table className="form-table" style={lines}>
        <thead>
          <tr>
            {columns.map(({ name, field: column, isRequired }) => (
              <th key={name} scope="col" title={column.description}>
                <span data-required={isRequired || undefined}>{column.title || name}</span>
                {column.description && (
                  <div className="form-clamped">
                    <Description text={column.description} />
                  </div>
                )}
              </th>
            ))}
            <th scope="col">
              <span className="unseen">Actions</span>
            </th>
          </tr>
        </thead>
        <tbody>
          {cellsOfRows.map((cells, index) => (
            <Fragment key={index}>
              <tr>
                {columns.map(({ name }) => {
                  const cell = cells.find((it) => it.name === name);
                  const label = `${cell?.field.title ?? name} ${index + 1}`;
                  return (
                    <td key={name}>
                      {cell && (
                        <Entry
                          field={cell.field}
                          path={[...path, index, name]}
                          title={label}
                          isRequired={cell.isRequired}
                          isBare
                        />
                      )}
                    </td>
                  );
                })}
                <td>
                  {actionsOf(
                    index,
                    isMigrating && (
                      <IconButton
                        label={`Fill or convert the values of ${title} ${index + 1}`}
                        icon={<DatabaseZap />}
                        onClick={() => setAsked(asked === index ? undefined : index)}
                      />
                    ),
                  )}
                </td>
              </tr>
              {isMigrating && (
                <ColumnChange
                  field={field}
                  path={path}
                  index={index}
                  isAsked={asked === index}
                  width={columns.length + 1}
                  Entry={Entry}
                />
              )}
            </Fragment>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** A cell that only later rows have goes before the one that follows it there. */
function columnsOf(cellsOfRows: Member[][]): Member[] {
  const columns: Member[] = [];
  for (const cells of cellsOfRows) {
    let position = columns.length;
    for (const cell of cells.toReversed()) {
      const known = columns.findIndex(({ name }) => name === cell.name);
      if (known < 0) columns.splice(position, 0, cell);
      else position = known;
    }
  }
  return columns;
}
