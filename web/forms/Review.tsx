import { Pencil } from 'lucide-react';
import type { ReactNode } from 'react';
import { type Answers, type FormSchema, isGroup, isList, type Member } from '../../core/forms/form.js';
import { answerAt, isBlank, listFrom } from '../../core/forms/values.js';
import { Names } from '../ui/Name.js';
import { Table } from '../ui/Table.js';
import { isSecret } from './controls.js';
import { summaryOf } from './summaryOf.js';
import { visibleMembersOf } from './visibleMembersOf.js';

const REFERENCE = /^(?:urn:dmb:(?:dp|cmp|dmn)|domain|system|component|resource|group|user):\S+$/;

export function titleOfPage(page: FormSchema, index: number): string {
  return page.title?.trim() || `Step ${index + 1}`;
}

/** The answers that will be sent, page by page. */
export function Review({
  pages,
  answers,
  onEdit,
}: {
  pages: FormSchema[];
  answers: Answers;
  onEdit: (page: number) => void;
}): ReactNode {
  return pages.map(
    (page, index) =>
      answeredIn(page, answers).length > 0 && (
        <section key={index} className="stack tight form-review">
          <div className="row spread">
            <h3>{titleOfPage(page, index)}</h3>
            <button
              type="button"
              className="button icon"
              aria-label={`Change ${titleOfPage(page, index)}`}
              onClick={() => onEdit(index)}
            >
              <Pencil />
            </button>
          </div>
          <Facts group={page} value={answers} />
        </section>
      ),
  );
}

function answeredIn(group: FormSchema, value: unknown): Member[] {
  return visibleMembersOf(group, value).filter(({ name, field }) => {
    const answer = answerAt(value, [name]);
    return isGroup(field) ? answeredIn(field, answer).length > 0 : !isBlank(answer);
  });
}

function Facts({ group, value }: { group: FormSchema; value: unknown }): ReactNode {
  const members = answeredIn(group, value);
  const [only] = members;
  if (only && members.length === 1 && isGroup(only.field) && only.field['ui:options']?.displayTitle === false)
    return <Facts group={only.field} value={answerAt(value, [only.name])} />;
  return (
    <dl>
      {members.map(({ name, field }) => (
        <div key={name}>
          <dt>{field.title ?? name}</dt>
          <dd>
            <Answer field={{ title: name, ...field }} value={answerAt(value, [name])} />
          </dd>
        </div>
      ))}
    </dl>
  );
}

function Answer({ field, value }: { field: FormSchema; value: unknown }): ReactNode {
  const { items = {}, title = '' } = field;
  if (isGroup(field)) return <Facts group={field} value={value} />;
  if (isPicked(field, value)) return <Names of={listFrom(value).map(String)} />;
  if (!isList(field) || !isGroup(items)) return <span className="lines">{summaryOf(field, value)}</span>;

  const rows = listFrom(value);
  if (field['ui:ArrayFieldTemplate'] !== 'ArrayTableTemplate')
    return rows.map((row, index) => <Facts key={index} group={items} value={row} />);
  const cells = new Map(rows.flatMap((row) => answeredIn(items, row)).map((cell) => [cell.name, cell.field]));
  const columns = [...cells].map(
    ([name, cell]) =>
      [cell.title || name, (row: unknown) => <Answer field={cell} value={answerAt(row, [name])} />] as const,
  );
  return <Table label={`Rows of ${title}`} rows={rows} columns={Object.fromEntries(columns)} />;
}

/** Whether the answer holds the ids of things that were chosen by their names. */
function isPicked(field: FormSchema, value: unknown): boolean {
  const isPicker = field['ui:field']?.endsWith('Picker') === true && !isSecret(field);
  return isPicker && listFrom(value).every((it) => typeof it === 'string' && REFERENCE.test(it));
}
