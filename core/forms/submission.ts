/** The one way from a caller's answers to checked ones, for the browser, the server and the command line alike. */
import { InputError } from '../errors.js';
import { errorsIn, type Finding, hasErrors } from '../findings.js';
import { checkAnswer } from './checkAnswers.js';
import { checkGiven, checkNames } from './checkGiven.js';
import { checkColumns } from './columns/checkColumns.js';
import { completeAnswers } from './completeAnswers.js';
import { fieldNames } from './fieldNames.js';
import type { Answers } from './form.js';
import { formOf } from './pages.js';
import type { Asker, Occasion, Surroundings } from './pickers/picker.js';
import { type ShownField, shownFields } from './shownFields.js';
import { type Lookups, verifyChoices, verifyIdentifiers, verifyRemotely } from './verifyAnswers.js';

/** A filled-in form. The answers of a per-environment page lie at `environmentParameters.<environment>`. */
export interface Submission extends Pick<Occasion, 'stored' | 'descriptor' | 'resource'> {
  /** The template's `spec.parameters`, as plain data. */
  parameters: unknown;
  /** `null` clears a field that has a default or a stored answer. */
  answers: Answers;
}

export interface AcceptedAnswers {
  /** Exactly the fields that the form shows, with defaults and derived values. */
  answers: Answers;
  warnings: Finding[];
}

export interface Examiner {
  asker: Asker;
  environments: readonly string[];
  lookups: Lookups;
  isOffline?: boolean;
  /** Runs the parts in which a template's patterns meet answers, which may take for ever. `at` names the field in hand. */
  guard?: <Result>(work: () => Result, at?: () => string | undefined) => Result;
}

/** Each round follows references one step further. */
const MOST_LOOKUP_ROUNDS = 10;
const PROBLEMS_NAMED = 20;

/** Completes the answers, and finds all that is wrong with them. */
export async function examine(
  { parameters, answers: given, stored, descriptor, resource }: Submission,
  { asker, environments, lookups, isOffline, guard = (work) => work() }: Examiner,
): Promise<{ answers: Answers; findings: Finding[] }> {
  const form = formOf(parameters, environments);
  const known = new Map<string, Answers | undefined>();
  let inHand: ShownField | undefined;
  const guarded = <Result>(work: () => Result) => guard(work, () => inHand?.label);

  async function completeWithLookups(roundsLeft: number): Promise<Surroundings> {
    const occasion = { asker, stored, descriptor, resource, isOffline };
    const { around, wanted } = guarded(() => completeAnswers(form, given, occasion, known));
    if (wanted.length === 0 || roundsLeft === 0) return around;
    const found = new Map((await lookups.entities(wanted)).map((entity) => [entity.ref, entity]));
    for (const ref of wanted) known.set(ref, found.get(ref));
    return completeWithLookups(roundsLeft - 1);
  }

  const around = await completeWithLookups(MOST_LOOKUP_ROUNDS);
  const checked = guarded(() =>
    shownFields(form, around.answers).map((shown) => {
      inHand = shown;
      return {
        shown,
        findings: [...checkAnswer(shown, around), ...checkColumns(shown, around), ...checkGiven(shown, given, around)],
      };
    }),
  );
  const sound = checked.filter(({ findings }) => !hasErrors(findings)).map(({ shown }) => shown);
  const findings = [
    ...checked.flatMap((it) => it.findings),
    ...(await verifyChoices(sound, around, lookups)),
    ...(await verifyIdentifiers(sound, around, lookups)),
    ...(await verifyRemotely(sound, around, lookups)),
    ...checkNames(given, fieldNames(parameters), around),
  ];
  return { answers: around.answers, findings };
}

/** Throws an `InputError` that holds every finding, if one of them is an error. */
export async function acceptOrRefuse(submission: Submission, examiner: Examiner): Promise<AcceptedAnswers> {
  const { answers, findings } = await examine(submission, examiner);
  const problems = errorsIn(findings).map(({ message }) => message);
  if (problems.length === 0) return { answers, warnings: findings };
  const rest = problems.length > PROBLEMS_NAMED ? `; and ${problems.length - PROBLEMS_NAMED} more` : '';
  throw new InputError(`The form is not complete: ${problems.slice(0, PROBLEMS_NAMED).join('; ')}${rest}`, {
    findings,
  });
}
