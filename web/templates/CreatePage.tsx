import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useMemo } from 'react';
import { Link, useLocation } from 'wouter';
import { useHistoryState } from 'wouter/use-browser-location';
import { ApiError } from '../../api-client/createClient.js';
import { errorsIn } from '../../core/findings.js';
import { fieldNames } from '../../core/forms/fieldNames.js';
import { type Answers, isAnswers } from '../../core/forms/form.js';
import { withUsableParents } from '../../core/forms/usableParents.js';
import type { TemplateDetail } from '../../core/templates/schemas.js';
import { api, useApi } from '../api.js';
import { Wizard, type WizardDraft } from '../forms/Wizard.js';
import { withQuery } from '../paths.js';
import { useMe } from '../session.js';
import { Findings } from '../ui/Findings.js';
import { Card, Page } from '../ui/Page.js';
import { Failure, Loaded } from '../ui/States.js';
import { useDraft } from '../ui/useDraft.js';
import { checkAdmission } from './checkAdmission.js';
import { DryRunView } from './DryRunView.js';
import { useTrail } from './paths.js';

export default function CreatePage({ params }: { params: { name: string } }): ReactNode {
  const template = useApi('GET /templates/:name', { name: params.name });
  return <Loaded query={template}>{(data) => <Creation template={data} />}</Loaded>;
}

function Creation({ template }: { template: TemplateDetail }): ReactNode {
  const { ref, title, description, version, steps, findings } = template;
  const mayCreate = useMe().can('catalog.add');
  // Only what is published has to be admitted to the catalog.
  const isGated = mayCreate && steps.some(({ action }) => action.includes('publish'));
  const parameters = useMemo(
    () => (isGated ? withUsableParents(template.parameters) : template.parameters),
    [isGated, template.parameters],
  );
  const { formData, ...trail } = useTrail();
  // A run that failed hands its answers back this way, which keeps them out of the address.
  const earlier = useHistoryState<{ answers?: Answers } | null>()?.answers;
  const [, navigate] = useLocation();
  const draft = useDraft<WizardDraft>(`create ${ref} ${formData ?? ''}`);
  const [, setDraft] = draft;
  const start = useMutation({
    mutationFn: (answers: Answers) => api('POST /template-runs', { body: { template: ref, answers } }),
    onSuccess({ id }) {
      setDraft(undefined);
      navigate(withQuery(`/runs/${id}`, trail));
    },
  });
  const ofAnswers = start.error instanceof ApiError ? start.error.problem.findings : [];

  return (
    <Page
      title={title}
      badge={version && <span className="tag">{version}</span>}
      about={description}
      actions={
        mayCreate && (
          <Link className="button" href={withQuery('/template-editor', { template: ref })}>
            Open in the editor
          </Link>
        )
      }
    >
      <Findings findings={errorsIn(findings)} />
      {!mayCreate && (
        <p className="notice" data-tone="warn">
          You can look at this form. To create from it, ask an administrator for the role of a developer.
        </p>
      )}
      <Card>
        <Wizard
          parameters={parameters}
          initial={earlier ?? answersIn(formData, parameters)}
          draft={draft}
          findings={ofAnswers}
          verify={isGated ? (answers) => checkAdmission(parameters, answers) : undefined}
          isBusy={start.isPending || !mayCreate}
          onSubmit={start.mutate}
        >
          {(answers) => (
            <>
              {mayCreate && <Rehearsal key={JSON.stringify(answers)} template={ref} answers={answers} />}
              {start.error && ofAnswers.length === 0 && <Failure error={start.error} />}
            </>
          )}
        </Wizard>
      </Card>
    </Page>
  );
}

function Rehearsal(body: { template: string; answers: Answers }): ReactNode {
  const dryRun = useMutation({ mutationFn: () => api('POST /template-dry-runs', { body }) });
  if (dryRun.data) return <DryRunView dryRun={dryRun.data} />;
  return (
    <>
      <div className="row">
        <button type="button" className="button" disabled={dryRun.isPending} onClick={() => dryRun.mutate()}>
          Dry run
        </button>
        <span className="muted small">Shows every file, and publishes nothing.</span>
      </div>
      {dryRun.error && <Failure error={dryRun.error} />}
    </>
  );
}

/** A link may fill in any field of the form. One that is garbled fills in none. */
function answersIn(formData: string | undefined, parameters: unknown): Answers {
  let given: unknown;
  try {
    given = JSON.parse(formData ?? '{}');
  } catch {
    return {};
  }
  const names = fieldNames(parameters);
  return Object.fromEntries(Object.entries(isAnswers(given) ? given : {}).filter(([name]) => names.includes(name)));
}
