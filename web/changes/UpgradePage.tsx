import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import type { Finding } from '../../core/findings.js';
import type { Answers } from '../../core/forms/form.js';
import type { UpgradeRequest } from '../../core/upgrades/schemas.js';
import { api, useApi } from '../api.js';
import { Wizard } from '../forms/Wizard.js';
import { entityPath } from '../paths.js';
import { Card, Page } from '../ui/Page.js';
import { Loaded } from '../ui/States.js';
import { findingsOnAnswers } from './answers.js';
import { ChangeView } from './ChangeView.js';
import { type EntityParams, refIn } from './paths.js';

const SIDES = [
  ['team', "Keep the team's"],
  ['template', "Take the template's"],
] as const;

export default function UpgradePage({ params }: EntityParams): ReactNode {
  const ref = refIn(params);
  const [request, setRequest] = useState<UpgradeRequest>({});
  const [isAnswering, setAnswering] = useState(false);
  // Each preview is a stored change, so it is made once for each request.
  const preview = useQuery({
    queryKey: ['upgrade preview', ref, request],
    queryFn: () => api('POST /entities/:ref/upgrade', { ref, body: request }),
    staleTime: 'static',
    gcTime: 0,
  });
  const findings = findingsOnAnswers(preview.error);

  function answer(answers: Answers): void {
    setRequest({ ...request, answers });
    setAnswering(false);
  }
  const choices = (path: string) =>
    SIDES.map(([side, label]) => (
      <button
        key={side}
        className="button"
        onClick={() => setRequest({ ...request, keep: { ...request.keep, [path]: side } })}
      >
        {label}
      </button>
    ));

  return (
    <Page title={preview.data?.title ?? 'Upgrade'} about={<Link href={entityPath(ref)}>{params.name}</Link>}>
      <Card>
        {isAnswering || findings ? (
          <Questions entity={ref} initial={request.answers} findings={findings} onSubmit={answer} />
        ) : (
          <Loaded query={preview}>
            {(change) => (
              <ChangeView key={change.id} change={change} conflictActions={choices}>
                <button className="button" onClick={() => setAnswering(true)}>
                  Change the answers
                </button>
                {request.keep && (
                  <button className="button" onClick={() => setRequest({ answers: request.answers })}>
                    Show the conflicts again
                  </button>
                )}
              </ChangeView>
            )}
          </Loaded>
        )}
      </Card>
    </Page>
  );
}

interface QuestionsProps {
  entity: string;
  initial?: Answers;
  findings?: Finding[];
  onSubmit: (answers: Answers) => void;
}

function Questions({ entity: ref, ...props }: QuestionsProps): ReactNode {
  const form = useApi('GET /entities/:ref/upgrade', { ref });
  return (
    <Loaded query={form}>
      {({ parameters, answers }) => (
        <>
          {props.findings && <p>The new version asks for more than has been answered.</p>}
          <Wizard
            {...props}
            parameters={parameters}
            stored={answers}
            hasReview={false}
            submitLabel="Show the changes"
          />
        </>
      )}
    </Loaded>
  );
}
