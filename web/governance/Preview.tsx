import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { describeImpact } from '../../core/governance/describeImpact.js';
import type { Evaluation, Impact, PreviewRequest } from '../../core/governance/schemas.js';
import { api } from '../api.js';
import { Card } from '../ui/Page.js';
import { Failure, Loading } from '../ui/States.js';
import { Status, toneOf } from '../ui/Status.js';
import { Table } from '../ui/Table.js';
import { ended } from './ended.js';
import { Detail, ResourceLink } from './Results.js';

const IMPACTS_SHOWN = 200;
/** The worst first. */
const CHANGES: Record<Impact['change'], string> = {
  'newly-failing': 'newly failing',
  error: 'no answer',
  'still-failing': 'still failing',
  waived: 'waived',
  'newly-passing': 'newly passing',
};

export function Preview({ request }: { request: PreviewRequest }): ReactNode {
  const preview = useMutation({ mutationFn: runPreview });
  const isCurrent = JSON.stringify(preview.variables) === JSON.stringify(request);
  const button = (
    <button
      className="button"
      type="button"
      disabled={preview.isPending}
      onClick={({ detail: clicks }) => clicks < 2 && preview.mutate(request)}
    >
      Preview the impact
    </button>
  );
  return (
    <Card title="Whom it would stop" actions={button}>
      {preview.isPending && <Loading />}
      {isCurrent && preview.error && <Failure error={preview.error} />}
      {isCurrent && preview.data ? (
        <Impacts preview={preview.data} />
      ) : (
        <p className="muted">A preview runs it on every product, and changes nothing.</p>
      )}
    </Card>
  );
}

async function runPreview(body: PreviewRequest): Promise<Evaluation> {
  return ended(await api('POST /policy-previews', { body, wait: 25 }));
}

function Impacts({ preview }: { preview: Evaluation }): ReactNode {
  const { impacts = [] } = preview;
  const rank = ({ change }: Impact) => Object.keys(CHANGES).indexOf(change);
  const worst = impacts.toSorted((a, b) => rank(a) - rank(b) || a.product.localeCompare(b.product));
  const tone = worst[0] ? toneOf(worst[0].change) : preview.judged ? 'good' : 'warn';
  return (
    <>
      <p role="status" className="notice" data-tone={tone}>
        {describeImpact(preview)}
        {impacts.length > IMPACTS_SHOWN && ` Here are the ${IMPACTS_SHOWN} worst of ${impacts.length} results.`}
      </p>
      <Table
        label="Impact"
        rows={worst.slice(0, IMPACTS_SHOWN)}
        columns={{
          Change: ({ change }) => <Status of={change}>{CHANGES[change]}</Status>,
          Product: ({ product }) => <ResourceLink id={product} />,
          Environment: ({ environment, deployed }) => (deployed ? environment : 'not deployed'),
          Detail: (impact) => <Detail judgement={impact} />,
        }}
      />
    </>
  );
}
