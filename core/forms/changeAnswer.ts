/** What typing in a form does to the answers that it will send. */
import type { Path } from '../findings.js';
import { isFixed } from './completeAnswers.js';
import type { Answers, FormSchema } from './form.js';
import type { Surroundings } from './pickers/picker.js';
import { isDerived, pickerOf } from './pickers/pickers.js';
import { type ShownField, shownFields } from './shownFields.js';
import { answerAt, isBlank, isSame, withAnswer } from './values.js';

export interface Filling {
  form: FormSchema;
  given: Answers;
  complete: (given: Answers) => Surroundings;
}

/** Sets one answer, and clears the choices that were made among options that it has changed. */
export function changeAnswer({ form, given, complete }: Filling, path: Path, value: unknown): Answers {
  const before = complete(given).answers;
  let next = withAnswer(given, path, value ?? null, before);
  const cleared = new Set([path.join()]);
  for (;;) {
    const around = complete(next);
    const stale = shownFields(form, around.answers).filter(
      (shown) => !cleared.has(shown.path.join()) && isStale(shown, before, around),
    );
    if (stale.length === 0) return next;
    for (const { path: at } of stale) {
      cleared.add(at.join());
      next =
        typeof at.at(-1) === 'number'
          ? withAnswer(next, at.slice(0, -1), [], before)
          : withAnswer(next, at, null, before);
    }
  }
}

function isStale(shown: ShownField, before: Answers, around: Surroundings): boolean {
  const { field, path, value } = shown;
  const { sourcesOf, offers, check } = pickerOf(field);
  if (!sourcesOf || isBlank(value) || isFixed(field, path, around)) return false;
  const isRemote = field['ui:field'] === 'CustomUrlPicker';
  const scopes = isRemote ? [[], path.slice(0, -1)] : [[]];
  const changed = sourcesOf(field).flatMap((source) =>
    scopes
      .map((scope) => [before, around.answers].map((answers) => answerAt(answerAt(answers, scope), source)))
      .filter(([was, is]) => !isSame(was, is)),
  );
  if (isRemote || field['ui:field'] === 'ColumnPicker') return changed.length > 0;
  if (field['ui:field'] === 'DescriptorPicker') return changed.length > 0 && check?.(shown, around) !== undefined;
  // A product may be chosen before its domain.
  return offers !== undefined && changed.some(([was]) => was !== undefined);
}

/** The completed answers, with `null` for those that were cleared, which their defaults would otherwise fill again. */
export function answersToSend(form: FormSchema, given: Answers, { answers, stored }: Surroundings): Answers {
  const cleared = shownFields(form, answers).filter(({ field, path, value }) => {
    const wouldReturn = (answerAt(stored, path) ?? field.default ?? pickerOf(field).sourcesOf) !== undefined;
    return value === undefined && wouldReturn && !isDerived(field) && answerAt(given, path) !== undefined;
  });
  return cleared.reduce((sent, { path }) => withAnswer(sent, path, null), answers);
}
