/** Tells a caller which of the answers that it sent did not count. */
import type { Finding } from '../findings.js';
import { suggest } from '../suggest.js';
import { isFixed } from './completeAnswers.js';
import { type Answers, isGroup } from './form.js';
import { drawsOnCatalog, kindNamedBy } from './pickers/derivedPickers.js';
import type { Surroundings } from './pickers/picker.js';
import { isDerived } from './pickers/pickers.js';
import { findingAt, type ShownField } from './shownFields.js';
import { answerAt, isBlank, isSame } from './values.js';

export function checkGiven(shown: ShownField, answers: Answers, around: Surroundings): Finding[] {
  const { field, path, value } = shown;
  const given = answerAt(answers, path);
  const stored = answerAt(around.stored, path);
  if (given === undefined) return stored === undefined ? checkGuess(shown, around) : [];
  if (isGroup(field) || isSame(given, value) || isSame(given, stored) || (isBlank(given) && isBlank(value))) return [];

  const isLocked = isFixed(field, path, around);
  if (around.stored && (isLocked || (kindNamedBy(field) && stored !== undefined)))
    return [findingAt(shown, 'cannot be changed', { code: 'form.read-only', fix: `Leave out "${path.join('.')}".` })];
  if (!isLocked && !isDerived(field)) return [];
  const fix = `Leave out "${path.join('.')}".`;
  return [
    findingAt(shown, 'is set by the form, so the answer given is ignored', {
      severity: 'warning',
      code: 'form.ignored',
      fix,
    }),
  ];
}

function checkGuess(shown: ShownField, around: Surroundings): Finding[] {
  if (!around.isOffline || !drawsOnCatalog(shown.field, around)) return [];
  const problem = shown.value === undefined ? 'is left empty' : `is taken to be ${JSON.stringify(shown.value)}`;
  const fix = `Add "${shown.path.join('.')}" to the answers.`;
  return [
    findingAt(shown, `${problem}, since there is no catalog to ask`, {
      severity: 'warning',
      code: 'form.guessed',
      fix,
    }),
  ];
}

/** An answer to no field at all is likely a misspelling. Stored ones may come from another form. */
export function checkNames(answers: Answers, names: string[], { stored = {} }: Surroundings): Finding[] {
  const strays = Object.keys(answers).filter((name) => !names.includes(name) && !Object.hasOwn(stored, name));
  return strays.map((name) => {
    const near = suggest(name, names);
    const fix = near ? `Did you mean "${near}"?` : 'Leave it out.';
    return { severity: 'warning', code: 'form.ignored', path: [name], message: `The form has no field "${name}"`, fix };
  });
}
