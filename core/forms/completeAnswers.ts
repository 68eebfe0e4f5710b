import type { Path } from '../findings.js';
import { type Answers, type FormSchema, isAnswers, isDisabled, isGroup, isHidden, isList, membersOf } from './form.js';
import type { Occasion, Surroundings } from './pickers/picker.js';
import { pickerOf } from './pickers/pickers.js';
import { answerAt, isSame } from './values.js';

/** The entities that have been looked up, with `undefined` for those that do not exist. */
export type KnownEntities = ReadonlyMap<string, Answers | undefined>;

export interface Completion {
  /** Holds the answers, with defaults and derived values, and without those to fields that the form does not show. */
  around: Surroundings;
  /** The entities that pickers asked for in vain. Complete the answers again once they are known. */
  wanted: string[];
}

interface Slot {
  path: Path;
  given: unknown;
  /** What stands in for it: the stored answer, or its share of a group's default. */
  fallback: unknown;
  isRequired: boolean;
}

/** A choice can reveal a field whose default reveals the next, and so can a derived value. Real forms take five rounds. */
const MOST_ROUNDS = 20;

export function completeAnswers(
  form: FormSchema,
  given: Answers,
  occasion: Occasion,
  known: KnownEntities,
): Completion {
  const wanted = new Set<string>();
  function entityAt(ref: string): Answers | undefined {
    if (ref !== '' && !known.has(ref)) wanted.add(ref);
    return known.get(ref);
  }

  const fieldAt = (name: string) => membersOf(form, around.answers).find((member) => member.name === name)?.field;

  let around: Surroundings = { ...occasion, entityAt, fieldAt, answers: { ...occasion.stored, ...given } };
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const answers = completeGroup(form, { path: [], given, fallback: occasion.stored, isRequired: true }, around);
    const isStable = isSame(answers, around.answers);
    around = { ...around, answers };
    if (isStable) break;
  }
  return { around, wanted: [...wanted] };
}

/** Whether the form gives no way to change the field, and has a value for it. The rows of a list have no fixed place. */
export function isFixed(field: FormSchema, path: Path, { stored }: Occasion): boolean {
  if (path.some((key) => typeof key === 'number')) return false;
  const isConstant = isHidden(field) && field['ui:field'] === undefined;
  if (field.default !== undefined) return isDisabled(field) || isConstant;
  return isDisabled(field) && stored !== undefined;
}

/** Which branches apply is judged by the answers of the round before. */
function completeGroup(group: FormSchema, slot: Slot, around: Surroundings): Answers {
  const before = answerAt(around.answers, slot.path);
  const entries = membersOf(group, isAnswers(before) ? before : {}).flatMap(({ name, field, isRequired }) => {
    const given = answerAt(slot.given, [name]);
    const fallback = answerAt(slot.fallback, [name]);
    const value = completeField(field, { path: [...slot.path, name], given, fallback, isRequired }, around);
    return value === undefined ? [] : [[name, value] as const];
  });
  return Object.fromEntries(entries);
}

function completeField(field: FormSchema, slot: Slot, around: Surroundings): unknown {
  const { path } = slot;
  const fallback = slot.fallback ?? field.default;
  if (field.type === 'null') return undefined;
  if (isGroup(field) && isAnswers(slot.given ?? {})) {
    const inner = completeGroup(field, { ...slot, fallback: slot.given === null ? undefined : fallback }, around);
    return Object.keys(inner).length > 0 || slot.isRequired ? inner : undefined;
  }

  const isLocked = isFixed(field, path, around);
  const written = isLocked || slot.given === undefined ? fallback : slot.given;
  const value = written === '' || written === null ? emptyValueOf(field) : written;
  if (isLocked && slot.fallback !== undefined) return value;
  if (isList(field) && Array.isArray(value)) {
    const itemSlot = (given: unknown, index: number) => ({
      path: [...path, index],
      given,
      fallback: undefined,
      isRequired: true,
    });
    return value.map((item, index) => completeField(field.items ?? {}, itemSlot(item, index), around) ?? null);
  }
  const picker = pickerOf(field);
  const isAnswered = slot.given !== undefined || slot.fallback !== undefined;
  return picker.complete ? picker.complete({ field, path, value }, around, isAnswered) : value;
}

/** Skeletons rely on `default: ""` to be able to call filters that fail on nothing. */
function emptyValueOf(field: FormSchema): '' | undefined {
  return field.default === '' ? '' : undefined;
}
