import { useMutation } from '@tanstack/react-query';
import { type ReactNode, type SyntheticEvent, useEffect, useEffectEvent, useRef, useState } from 'react';
import { distinct, errorsIn, type Finding } from '../../core/findings.js';
import type { Answers } from '../../core/forms/form.js';
import { isDerived } from '../../core/forms/pickers/pickers.js';
import { messageForPage } from '../../core/forPage.js';
import { partSecrets } from '../../core/templates/secrets.js';
import { Failure } from '../ui/States.js';
import { Unsaved } from '../ui/Unsaved.js';
import { Description } from './Description.js';
import { Elsewhere } from './Elsewhere.js';
import { Form } from './Form.js';
import { placesOf } from './placesOf.js';
import { Review, titleOfPage } from './Review.js';
import { Steps } from './Steps.js';
import { stillStanding, useFilling, type Verdict } from './useFilling.js';
import { useOpeningFindings } from './useOpeningFindings.js';

export interface WizardDraft {
  /** Without the answers to secret fields. */
  given: Answers;
  step: number;
}

export interface WizardProps {
  /** The template's `spec.parameters`: one page, or a list of them. */
  parameters: unknown;
  /** What to begin with. Give the wizard a new `key` to begin again. */
  initial?: Answers;
  /** Where unsent work is kept, and what it was when the page was last left. */
  draft?: [WizardDraft | undefined, (draft: WizardDraft | undefined) => void];
  /** When editing, the answers as they were. */
  stored?: Answers;
  /** What the form is about, for pickers with `sourceType: descriptor`. */
  descriptor?: unknown;
  /** What the server found in the answers last submitted. */
  findings?: Finding[];
  /** Finds more than the form itself does, before each step onward. */
  verify?: (answers: Answers) => Promise<Finding[]>;
  /** Is told the first answers too. */
  onChange?: (answers: Answers) => void;
  onSubmit: (answers: Answers) => void;
  submitLabel?: string;
  isBusy?: boolean;
  /** Without the review page, the last page submits. */
  hasReview?: boolean;
  /** Lets an author go to any page without filling in those before it. */
  isPreview?: boolean;
  /** More for the last page, above its buttons: a diff, further choices, a failure. */
  children?: (answers: Answers) => ReactNode;
}

export function Wizard(props: WizardProps): ReactNode {
  const [draft, setDraft] = props.draft ?? [];
  const [hasResumed, setResumed] = useState(draft !== undefined);
  function startOver(): void {
    setDraft?.(undefined);
    setResumed(false);
  }
  return (
    <>
      {hasResumed && <Unsaved note="Secrets are not kept." onDrop={startOver} />}
      <Pages key={String(hasResumed)} {...props} />
    </>
  );
}

function Pages({
  draft: [draft, setDraft] = [undefined, () => undefined],
  parameters,
  initial = {},
  stored,
  descriptor,
  hasReview = true,
  ...props
}: WizardProps): ReactNode {
  const filling = useFilling({ parameters, answers: initial, stored, descriptor, draft: draft?.given });
  const { form, around, answers } = filling;
  const titles = [...form.allOf.map(titleOfPage), ...(hasReview || form.allOf.length === 0 ? ['Review'] : [])];
  const [position, setPosition] = useState({ wanted: draft?.step ?? 0, furthest: draft?.step ?? 0 });
  const [verdict, setVerdict] = useState<Verdict>();
  const [submitted, setSubmitted] = useState<Answers>();
  const step = Math.min(position.wanted, titles.length - 1);
  const page = form.allOf[step];
  const isLast = step === titles.length - 1;
  const goTo = (wanted: number) => setPosition(({ furthest }) => ({ wanted, furthest: Math.max(furthest, wanted) }));

  const fromServer = { answers: submitted ?? around.answers, findings: props.findings ?? [] };
  const verdicts = [useOpeningFindings(form, stored), fromServer, verdict];
  const findings = distinct(verdicts.flatMap((it) => stillStanding(filling, it))).map((it) => ({
    ...it,
    message: messageForPage(it.message),
  }));

  const tellChange = useEffectEvent(() => props.onChange?.(answers));
  const answersText = JSON.stringify(answers);
  useEffect(() => {
    tellChange();
  }, [answersText]);

  const [atFirst] = useState(filling.given);
  const keepDraft = useEffectEvent(() => {
    if (draft || filling.given !== atFirst) setDraft({ given: partSecrets(parameters, filling.given).open, step });
  });
  useEffect(() => {
    keepDraft();
  }, [filling.given, step]);

  const element = useRef<HTMLFormElement>(null);
  useEffect(() => {
    const fault = element.current?.querySelector<HTMLElement>('[aria-invalid=true]');
    if (position.furthest > 0 || fault) (fault ?? element.current?.querySelector('h2'))?.focus();
  }, [position, verdict]);

  function proceed(checked: Verdict): void {
    const placeOf = placesOf(form, checked.answers);
    // A derived value may wait for an answer on a later page.
    const isDue = (finding: Finding) => {
      const place = placeOf(finding);
      return place?.page === step && !(isDerived(place.field) && place.value === undefined);
    };
    const due = checked.findings.filter((it) => it.code !== 'form.ignored' && (isLast || isDue(it)));
    const [error] = errorsIn(due);
    setVerdict({ ...checked, findings: due });
    if (error || !isLast) {
      goTo(error ? (placeOf(error)?.page ?? step) : step + 1);
      return;
    }
    setSubmitted(checked.answers);
    props.onSubmit(checked.answers);
  }
  const check = useMutation({
    async mutationFn() {
      const checked = await filling.check();
      return { ...checked, findings: [...checked.findings, ...((await props.verify?.(checked.answers)) ?? [])] };
    },
  });
  function submit(event: SyntheticEvent): void {
    if (event.target !== element.current) return;
    event.preventDefault();
    check.mutate(undefined, { onSuccess: proceed });
  }

  const furthest = props.isPreview === true || stored ? Infinity : position.furthest;
  return (
    <form ref={element} className="stack form-wizard" noValidate onSubmit={submit}>
      {titles.length > 1 && <Steps titles={titles} current={step} furthest={furthest} onChoose={goTo} />}
      {(titles.length > 1 || page?.title) && <h2 tabIndex={-1}>{titles[step]}</h2>}
      {page?.description && (
        <div className="muted">
          <Description text={page.description} />
        </div>
      )}
      {page ? (
        <Form key={step} filling={filling} page={page} findings={findings} />
      ) : (
        <Review pages={form.allOf} answers={around.answers} onEdit={goTo} />
      )}
      <Elsewhere filling={filling} findings={findings} step={step} onShow={goTo} />
      {check.error && <Failure error={check.error} />}
      {isLast && props.children?.(answers)}
      <div className="row form-buttons">
        {step > 0 && (
          <button type="button" className="button" onClick={() => goTo(step - 1)}>
            Back
          </button>
        )}
        <button className="button primary" disabled={check.isPending || (isLast && props.isBusy)}>
          {isLast ? (props.submitLabel ?? 'Create') : 'Next'}
        </button>
      </div>
    </form>
  );
}
