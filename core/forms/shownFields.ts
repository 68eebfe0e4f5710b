import type { Finding, Path } from '../findings.js';
import { type Answers, type FormSchema, isAnswers, isGroup, isList, membersOf, optionsOf } from './form.js';
import type { Spot } from './pickers/picker.js';
import { answerAt } from './values.js';

export interface ShownField extends Spot {
  isRequired: boolean;
  /** What messages call it, such as `Name (Columns 2)`. */
  label: string;
}

/** Every field that the form has for these answers, with the fields of groups and the items of lists. */
export function shownFields(form: FormSchema, answers: Answers): ShownField[] {
  function inGroup(group: FormSchema, values: Answers, at: Path, trail: string[]): ShownField[] {
    return membersOf(group, values).flatMap(({ name, field, isRequired }) => {
      const spot = { field, path: [...at, name], value: answerAt(values, [name]), isRequired };
      return withInner(spot, field.title ?? name, trail);
    });
  }

  function withInner(spot: Omit<ShownField, 'label'>, title: string, trail: string[]): ShownField[] {
    const { field, path, value } = spot;
    const own = { ...spot, label: trail.length > 0 ? `${title} (${trail.join(', ')})` : title };
    if (isGroup(field) && isAnswers(value)) {
      const isNamed = typeof path.at(-1) === 'number' || optionsOf(field).displayTitle !== false;
      return [own, ...inGroup(field, value, path, isNamed ? [...trail, title] : trail)];
    }
    if (!isList(field) || !Array.isArray(value)) return [own];
    const items = value.flatMap((item: unknown, index) => {
      const inner = { field: field.items ?? {}, path: [...path, index], value: item ?? undefined, isRequired: true };
      return withInner(inner, `${title} ${index + 1}`, trail);
    });
    return [own, ...items];
  }

  return inGroup(form, answers, [], []);
}

/** `problem` ends a sentence that begins with the field's label. */
export function findingAt(
  { label, path }: Pick<ShownField, 'label' | 'path'>,
  problem: string,
  more: Partial<Finding> = {},
): Finding {
  const fix = `Correct the answer "${path.join('.')}".`;
  return { severity: 'error', code: 'form.invalid', path, message: `${label} ${problem}`, fix, ...more };
}
