import type { ReactNode } from 'react';
import type { AuditEvent } from '../../core/identity/schemas.js';
import { isUuid } from '../../core/isUuid.js';
import { wordFor } from '../../core/wordFor.js';
import { usePages } from '../api.js';
import { useQueryState, withQuery } from '../paths.js';
import { momentOf } from '../ui/days.js';
import { Check, Choice, Field } from '../ui/Fields.js';
import { Id } from '../ui/Id.js';
import { Name, WithNames } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Picker, SOURCES } from '../ui/Picker.js';
import { Empty } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';
import { useDebounced } from '../ui/useDebounced.js';
import { EVENT_KINDS, wordsForEvent } from './eventWords.js';

const REFERENCE = /^(?:urn:dmb:(?:dp|cmp):|(?:user|group|service):|\w+:[\w-]+\/)/;
const BAD_NEWS = /\.(?:violated|undecided|stale)$/;

export function Audit(): ReactNode {
  const [state, set] = useQueryState();
  const { actor, type } = state;
  const filter = {
    actor,
    type,
    search: useDebounced(state.search ?? '') || undefined,
    outcome: state.outcome as AuditEvent['outcome'] | undefined,
    withoutPlatform: state.withoutPlatform !== undefined,
    since: momentOf(state.since, '00:00'),
    until: momentOf(state.until, '24:00'),
  };
  // To find a rare event may take a read of the whole trail, which is too much to repeat unasked.
  const isNarrowed = Object.values(filter).some((value) => typeof value === 'string');
  const bind = (name: string) => ({
    value: state[name] ?? '',
    onChange: ({ target }: { target: { value: string } }) => set({ [name]: target.value }),
  });
  const linked: [string, string][] =
    type && !EVENT_KINDS.some(([it]) => it === type) ? [[type, wordsForEvent(type)]] : [];

  return (
    <Card
      title="Events"
      actions={
        <a className="button" href={withQuery('/api/v1/audit/export', filter)} download>
          Export CSV
        </a>
      }
    >
      <div className="row">
        <Field
          label="Find"
          type="search"
          placeholder="A product, a person, a policy"
          maxLength={500}
          {...bind('search')}
        />
        <Picker
          label="Who"
          source={SOURCES.actors}
          isOpen
          defaultValue={actor ? [actor] : []}
          onChange={([it]) => set({ actor: it })}
        />
        <Choice label="What" options={[['', 'Anything'], ...EVENT_KINDS, ...linked]} {...bind('type')} />
      </div>
      <div className="row">
        <Choice label="Outcome" options={[['', 'Any'], 'succeeded', 'failed', 'denied']} {...bind('outcome')} />
        <Field label="Since" type="date" {...bind('since')} />
        <Field label="Until the end of" type="date" {...bind('until')} />
      </div>
      <Check
        label="Leave out what Meshwright did by itself"
        checked={filter.withoutPlatform}
        onChange={({ target }) => set({ withoutPlatform: target.checked ? 'true' : undefined })}
      />
      <PagedTable
        label="Events"
        pages={usePages('GET /audit', { ...filter, limit: 50 }, { every: isNarrowed ? 0 : undefined })}
        empty={<Empty title="Nothing matches" />}
        columns={{
          When: ({ at }) => <When at={at} />,
          Who: (event) => <Name of={event.actor} />,
          What: (event) => (
            <details className="roomy">
              <summary>{wordsForEvent(event.type)}</summary>
              <div className="stack tight event-facts">
                <code>{event.type}</code>
                <Id of={event.subject} />
                <pre tabIndex={0}>{JSON.stringify(event.data, undefined, 2)}</pre>
              </div>
            </details>
          ),
          'To what': (event) => <Target of={event} />,
          // That a violation was recorded is no success.
          Outcome: ({ type, outcome }) => (outcome !== 'succeeded' || !BAD_NEWS.test(type)) && <Status of={outcome} />,
        }}
      />
    </Card>
  );
}

function Target({ of: event }: { of: AuditEvent }): ReactNode {
  const { product, environment } = event.about ?? {};
  const own = event.subject.toLowerCase() === product?.toLowerCase() ? undefined : nameOf(event);
  const place = (
    <>
      {product && <Name of={product} />}
      {environment && `${product ? ' in' : 'In'} ${environment}`}
    </>
  );
  const detail =
    event.subject !== event.about?.name &&
    !event.subject.startsWith('urn:dmb:cmp:') &&
    REFERENCE.test(event.subject) &&
    event.about?.name;
  return (
    <div className="free-text roomy">
      <p>{own ?? (product ? place : wordFor(event.type.split('.')[0] ?? ''))}</p>
      {detail && <p className="muted small">{wordFor(detail)}</p>}
      {own && <p className="muted small">{place}</p>}
    </div>
  );
}

function nameOf({ type, subject, data, about }: AuditEvent): ReactNode {
  if (type === 'request.denied' && typeof data.reason === 'string') return <WithNames text={data.reason} />;
  if (REFERENCE.test(subject)) return <Name of={subject} />;
  const name = about?.name ?? (isUuid(subject) ? undefined : subject);
  return name && REFERENCE.test(name) ? <Name of={name} /> : name;
}
