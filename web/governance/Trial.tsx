import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import type { Judgement, RuleDraft } from '../../core/governance/schemas.js';
import { api, useApi } from '../api.js';
import { useMe } from '../session.js';
import { Choice } from '../ui/Fields.js';
import { Card } from '../ui/Page.js';
import { Picker, SOURCES } from '../ui/Picker.js';
import { Failure, Loading } from '../ui/States.js';
import { useDebounced } from '../ui/useDebounced.js';
import { Detail, Outcome } from './Results.js';

interface Subject {
  product: string;
  environment: string;
}

interface Attempt {
  /** Absent until a product to begin with has been looked for. */
  subject: Subject | undefined;
  choose: (subject: Subject) => void;
  /** Present while the engine waits to be asked. */
  ask: (() => void) | undefined;
  judgement: Judgement | undefined;
  error: Error | null;
}

/** Tries a rule on one product: a script as it is typed, and another engine when asked. */
export function useTrial(rule: RuleDraft): Attempt {
  const { environments } = useMe();
  const deployed = useApi('GET /compliance', { limit: 1 });
  const [chosen, choose] = useState<Subject>();
  const { product = '', environment = environments[0] ?? '' } = chosen ?? deployed.data?.items[0] ?? {};
  const typed = useDebounced(JSON.stringify(rule));
  const body = { rule: JSON.parse(typed) as RuleDraft, product, environment };
  // A half-typed URL is no place to send a descriptor to.
  const [asked, setAsked] = useState<string>();
  const isWanted = body.rule.cueScript !== undefined || asked === JSON.stringify(body);
  const { data, error } = useQuery({
    queryKey: ['trial', body],
    queryFn: () => api('POST /policy-trials', { body }),
    enabled: product !== '' && isWanted,
  });
  return {
    subject: deployed.isPending ? undefined : { product, environment },
    choose,
    ask: isWanted ? undefined : () => setAsked(JSON.stringify({ ...body, rule })),
    judgement: data,
    error,
  };
}

export function Trial({ subject, choose, ask, judgement, error }: Attempt): ReactNode {
  const { environments } = useMe();
  if (!subject) return <Loading />;
  const { product, environment } = subject;
  return (
    <Card title="Try it">
      <div className="row">
        <Picker
          label="Product"
          isOpen
          source={SOURCES.products}
          defaultValue={product ? [product] : []}
          onChange={([id = '']) => choose({ environment, product: id })}
        />
        <Choice
          label="Environment"
          options={environments}
          value={environment}
          onChange={({ target }) => choose({ product, environment: target.value })}
        />
      </div>
      <div className="stack tight" aria-live="polite">
        {error && <Failure error={error} />}
        {judgement && (
          <div>
            <Outcome {...judgement} />
          </div>
        )}
        {judgement && <Detail judgement={judgement} />}
        {!product && <p className="muted">Choose a product to see what the rule says of it.</p>}
        {product && !ask && !judgement && !error && <Loading />}
      </div>
      {product && ask && (
        <div>
          <button className="button" type="button" onClick={ask}>
            Ask the engine
          </button>
        </div>
      )}
    </Card>
  );
}
