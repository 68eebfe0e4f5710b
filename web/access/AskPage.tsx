import { type ReactNode, type SyntheticEvent, useRef, useState } from 'react';
import { Link, useLocation } from 'wouter';
import type { AccessForm } from '../../core/access/schemas.js';
import { errorsIn } from '../../core/findings.js';
import type { ListingRef } from '../../core/marketplace/schemas.js';
import { api, useAction, useApi } from '../api.js';
import { Elsewhere } from '../forms/Elsewhere.js';
import { Form } from '../forms/Form.js';
import { stillStanding, useFilling, type Verdict } from '../forms/useFilling.js';
import { listingPath } from '../paths.js';
import { useMe } from '../session.js';
import { Check } from '../ui/Fields.js';
import { Id } from '../ui/Id.js';
import { Name } from '../ui/Name.js';
import { Card, Page } from '../ui/Page.js';
import { Failure, Loaded } from '../ui/States.js';
import { DurationChoice } from './DurationChoice.js';

export default function AskPage({ params }: { params: ListingRef }): ReactNode {
  const ref = { environment: params.environment, id: params.id };
  const about = (
    <>
      To{' '}
      <Link href={listingPath(ref)}>
        <Name of={ref.id} />
      </Link>{' '}
      in {ref.environment}
    </>
  );
  return (
    <Page title="Request access" about={about}>
      <Loaded query={useApi('GET /listings/:environment/:id/access-form', ref)}>
        {(form) => <Ask form={form} listing={ref} />}
      </Loaded>
    </Page>
  );
}

function Ask({
  form: { pages, ports, descriptor, speaksForAll, maxTtl },
  listing,
}: {
  form: AccessForm;
  listing: ListingRef;
}): ReactNode {
  const { ref } = useMe();
  const [, navigate] = useLocation();
  const duration = useRef<HTMLSelectElement>(null);
  const [unmasked, setUnmasked] = useState(false);
  const masked = [...new Set(ports.flatMap((port) => port.masked))];
  const [verdict, setVerdict] = useState<Verdict>();
  const submission = { parameters: pages, answers: { identities: [ref] }, descriptor, resource: listing };
  const filling = useFilling(submission, { speaksForAll });
  const findings = stillStanding(filling, verdict);

  const send = useAction(async () => {
    const { answers, findings: found } = await filling.check();
    // The server knows which team stands for a product, and checks that.
    const hasProduct = [answers.identities].flat().some((it) => String(it).startsWith('urn:'));
    const errors = errorsIn(found).filter(({ path }) => !hasProduct || path?.[0] !== 'identities');
    setVerdict({ answers, findings: errors });
    if (errors.length > 0) return undefined;
    const ttl = duration.current?.value || undefined;
    const body = { target: listing.id, environment: listing.environment, answers, ttl, unmasked };
    return api('POST /access-requests', { body });
  });
  function submit(event: SyntheticEvent): void {
    event.preventDefault();
    send.mutate(undefined, { onSuccess: (request) => request && navigate(`/requests/${request.id}`) });
  }

  return (
    <div className="halves">
      <Card>
        <form className="stack" noValidate onSubmit={submit}>
          <Form filling={filling} findings={findings} />
          <Elsewhere filling={filling} findings={findings} />
          <DurationChoice ref={duration} label="For how long" usual="30d" maxTtl={maxTtl} />
          {masked.length > 0 && (
            <Check
              label={`I need masked columns as they are: ${masked.join(', ')}`}
              checked={unmasked}
              onChange={({ target }) => setUnmasked(target.checked)}
            />
          )}
          {send.error && <Failure error={send.error} />}
          <div>
            <button className="button primary" disabled={send.isPending}>
              Send the request
            </button>
          </div>
        </form>
      </Card>
      <Card title="It covers">
        <ul className="list">
          {ports.map(({ id, name }) => (
            <li key={id}>
              <p>
                <strong>{name}</strong>
              </p>
              <Id of={id} />
            </li>
          ))}
        </ul>
      </Card>
    </div>
  );
}
