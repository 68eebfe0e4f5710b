import { createContext, use, useEffect, useMemo, useState } from 'react';
import type { Finding, Path } from '../../core/findings.js';
import { answersToSend, changeAnswer } from '../../core/forms/changeAnswer.js';
import { BETWEEN_ROWS } from '../../core/forms/columns/checkColumns.js';
import { withColumnOrigins } from '../../core/forms/columns/columnOrigins.js';
import { completeAnswers, type KnownEntities } from '../../core/forms/completeAnswers.js';
import type { Answers } from '../../core/forms/form.js';
import { type Form, formOf } from '../../core/forms/pages.js';
import { kindNamedBy } from '../../core/forms/pickers/derivedPickers.js';
import type { Asker, Surroundings } from '../../core/forms/pickers/picker.js';
import { readPages } from '../../core/forms/readPages.js';
import { shownFields } from '../../core/forms/shownFields.js';
import { examine, type Submission } from '../../core/forms/submission.js';
import { answerAt, isSame, withAnswer } from '../../core/forms/values.js';
import { useMe } from '../session.js';
import { lookups } from './lookups.js';

/** Findings, and the answers that they were made about. */
export interface Verdict {
  answers: Answers;
  findings: Finding[];
}

/** A form that is being filled in. */
export interface Filling {
  form: Form;
  /** What the user has entered, which includes what lies in branches that are hidden now. */
  given: Answers;
  around: Surroundings;
  /** The answers as they would be sent now. */
  answers: Answers;
  set: (path: Path, value: unknown) => void;
  /** Runs the server's own checks. Its answers are ready to be sent. */
  check: () => Promise<Verdict>;
  /** Why a value could not be drawn from the catalog. */
  error?: Error;
}

export const FillingContext = createContext<(Filling & { findings: Finding[] }) | undefined>(undefined);

export function useForm(): Filling & { findings: Finding[] } {
  const filling = use(FillingContext);
  if (!filling) throw new Error('A field lies outside any form');
  return filling;
}

/** `submission.answers` are those to begin with, unless there is a `draft` of what was `given` before. */
export function useFilling(submission: Submission & { draft?: Answers }, speaker?: Partial<Asker>): Filling {
  const { parameters, stored, descriptor, resource, draft } = submission;
  const { ref, groups, environments, can } = useMe();
  const form = useMemo(() => formOf(parameters, environments), [parameters, environments]);
  const [given, setGiven] = useState(
    () => draft ?? withColumnOrigins(parameters, withoutIdentifiers(submission), stored),
  );
  const [known, setKnown] = useState<KnownEntities>(new Map());
  const [error, setError] = useState<Error>();

  const asker = { ref, groups, speaksForAll: can('identity.manage', {}), ...speaker };
  const completeWith = (answers: Answers) =>
    completeAnswers(form, answers, { asker, stored, descriptor, resource }, known);
  const { around, wanted } = completeWith(given);
  const wantedText = wanted.join(' ');
  useEffect(() => {
    if (wantedText === '') return;
    const refs = wantedText.split(' ');
    lookups.entities(refs).then((found) => {
      const entries = refs.map((ref) => [ref, found.find((entity) => entity.ref === ref)] as const);
      setKnown((before) => new Map([...before, ...entries]));
      setError(undefined);
    }, setError);
  }, [wantedText]);

  return {
    form,
    given,
    around,
    error,
    answers: answersToSend(form, given, around),
    set: (path, value) =>
      setGiven((before) =>
        changeAnswer({ form, given: before, complete: (it) => completeWith(it).around }, path, value),
      ),
    async check() {
      const { answers, findings } = await examine({ ...submission, answers: given }, { asker, environments, lookups });
      return { answers: answersToSend(form, given, { ...around, answers }), findings };
    },
  };
}

/** An identifier that came with the first answers would not follow the name. */
function withoutIdentifiers({ parameters, answers }: Submission): Answers {
  const identifiers = readPages(parameters).fields.filter(
    ({ field, names }) => kindNamedBy(field) && answerAt(answers, names),
  );
  return identifiers.reduce((rest, { names }) => withAnswer(rest, names, undefined), answers);
}

/** A finding goes away once its answer has changed, or its field has gone. */
export function stillStanding({ form, around }: Filling, verdict: Verdict | undefined): Finding[] {
  if (!verdict?.findings.length) return [];
  const [then, now] = [verdict.answers, around.answers].map(
    (answers) => new Map(shownFields(form, answers).map(({ path, value }) => [path.join(), value ?? undefined])),
  );
  return verdict.findings.filter(({ code, path }) => {
    const key = (code === BETWEEN_ROWS ? path?.slice(0, -2) : path)?.join() ?? '';
    return !then?.has(key) || (now?.has(key) && isSame(then.get(key), now.get(key)));
  });
}
