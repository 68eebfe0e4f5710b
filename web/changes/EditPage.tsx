import { useMutation, useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import { kindIn, nameIn, urnOf } from '../../core/catalog/refs.js';
import type { EditForm } from '../../core/edits/schemas.js';
import type { Answers } from '../../core/forms/form.js';
import { productOfComponent } from '../../core/urn.js';
import { api } from '../api.js';
import { Wizard } from '../forms/Wizard.js';
import { entityPath, productPath } from '../paths.js';
import { Name } from '../ui/Name.js';
import { Card, Page } from '../ui/Page.js';
import { Failure, Loaded } from '../ui/States.js';
import { findingsOnAnswers } from './answers.js';
import { ChangeView } from './ChangeView.js';
import { type EntityParams, refIn } from './paths.js';

export default function EditPage({ params }: EntityParams): ReactNode {
  const ref = refIn(params);
  // It is read once for each visit: a newer revision would hide that somebody else has changed the files meanwhile.
  const form = useQuery({
    queryKey: ['edit form', ref],
    queryFn: () => api('GET /entities/:ref/edit', { ref }),
    staleTime: 'static',
    gcTime: 0,
  });
  return (
    <Page
      title={form.data?.title ?? 'Edit'}
      about={
        <Link href={entityPath(ref)}>
          <Name of={ref} />
        </Link>
      }
    >
      <Loaded query={form}>{(data) => <Editor form={data} />}</Loaded>
    </Page>
  );
}

function Editor({
  form: { entity: ref, parameters, answers: stored, isGuessed, revision },
}: {
  form: EditForm;
}): ReactNode {
  const preview = useMutation({
    mutationFn: (answers: Answers) => api('POST /entities/:ref/edit', { ref, body: { answers, revision } }),
  });
  const [isApplied, setApplied] = useState(false);
  const findings = findingsOnAnswers(preview.error);
  return (
    <>
      <div hidden={preview.isSuccess}>
        <Card>
          {isGuessed && (
            <p className="notice" data-tone="warn">
              No answers are on record for this entity, so these are read from its fields. Check the diff with care.
            </p>
          )}
          <Wizard
            parameters={parameters}
            stored={stored}
            findings={findings}
            hasReview={false}
            submitLabel="Show the changes"
            isBusy={preview.isPending}
            onSubmit={preview.mutate}
          >
            {() => preview.error && !findings && <Failure error={preview.error} />}
          </Wizard>
        </Card>
      </div>
      {preview.data && (
        <Card title="Changes">
          <ChangeView key={preview.data.id} change={preview.data} onApplied={() => setApplied(true)}>
            <button className="button" onClick={() => preview.reset()}>
              Back to the form
            </button>
          </ChangeView>
          {isApplied && <WayOn entity={ref} />}
        </Card>
      )}
    </>
  );
}

function WayOn({ entity }: { entity: string }): ReactNode {
  const urn = urnOf(kindIn(entity), nameIn(entity));
  const product = kindIn(entity) === 'system' ? urn : productOfComponent(urn);
  return (
    product && (
      <div className="row">
        <Link className="button primary" href={productPath(product)}>
          Open the product
        </Link>
        <span className="muted">What runs changes only with a deployment.</span>
      </div>
    )
  );
}
