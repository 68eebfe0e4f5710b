import type { ReactNode } from 'react';
import { describeCounts } from '../../core/contracts/judgePromises.js';
import type { Offer } from '../../core/marketplace/schemas.js';
import { count } from '../../core/quantities.js';
import { wordFor } from '../../core/wordFor.js';
import { useApi } from '../api.js';
import { HealthOverTime } from '../contracts/HealthOverTime.js';
import { listingPath } from '../paths.js';
import { Stat } from '../ui/Stat.js';
import { toneOf } from '../ui/Status.js';

/** What decides whether somebody wants to use a port: its health, who else does, and where it comes from. */
export function AtAGlance({ offer }: { offer: Offer }): ReactNode {
  const { id, environment, readers, consumers, rating } = offer;
  const tab = (name: string) => `${listingPath(offer)}/${name}`;
  const sources = useApi('GET /lineage/:environment/:id', { id, environment, direction: 'upstream', depth: 1 }).data
    ?.items;
  return (
    <div className="stats">
      <Health offer={offer} />
      <Stat
        label="Read by"
        value={count(consumers.length, 'product')}
        note={`and ${count(readers, 'person or group', 'people and groups')}`}
        href={tab('usage')}
      />
      <Stat
        label="Made from"
        value={sources ? count(sources.length, 'source') : '…'}
        note={
          sources?.map(({ name, deployed }) => (deployed ? name : name.replace(/.*:/, ''))).join(', ') ||
          'None is declared'
        }
        href={tab('lineage')}
      />
      <Stat
        label="Rated"
        value={rating === undefined ? 'Not yet' : `${rating.toFixed(1)} of 5`}
        note="Reviews and questions"
        href={tab('discussion')}
      />
    </div>
  );
}

function Health({ offer }: { offer: Offer }): ReactNode {
  const { environment, contracts } = offer;
  const { id = '' } = contracts.find((it) => it.id === offer.id) ?? contracts[0] ?? {};
  const { data } = useApi(
    'GET /contracts/:environment/:id',
    { environment, id },
    { enabled: id !== '', every: 10_000 },
  );
  if (id === '') return <Stat label="Contract" value="None" note="Nothing checks its quality" />;
  if (!data) return <Stat label="Contract" value="…" />;
  const note = (
    <>
      <HealthOverTime history={data.history} />
      Promises: {describeCounts(data.promiseCounts)}
    </>
  );
  return (
    <Stat
      label="Contract"
      value={wordFor(data.status)}
      tone={toneOf(data.status)}
      note={note}
      href={`${listingPath(offer)}/contract`}
    />
  );
}
