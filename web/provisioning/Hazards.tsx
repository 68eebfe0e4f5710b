import type { ReactNode } from 'react';
import { describeDependent, describeDrops, describeHazard } from '../../core/provisioning/describePreview.js';
import { dependentsOf, hazardsOf } from '../../core/provisioning/hazards.js';
import type { Hazard } from '../../core/provisioning/protocol.js';
import type { Plan } from '../../core/provisioning/schemas.js';
import { Card } from '../ui/Page.js';
import './previews.css';

/** What to know before running a plan: its hazards, what it drops, and who depends on what it changes. */
export function Hazards({ plan }: { plan: Plan }): ReactNode {
  const hazards = hazardsOf(plan);
  const drops = describeDrops(plan.steps);
  const dependents = dependentsOf(plan.steps).map(describeDependent);
  if (plan.status === 'validating' || hazards.length + drops.length + dependents.length === 0) return null;
  return (
    <Card title="Hazards">
      {hazards.length > 0 && (
        <div className="stack tight">
          {hazards.map((it) => (
            <p key={it.hazard}>
              <HazardBadges hazards={[it.hazard]} /> {describeHazard(it)}
            </p>
          ))}
        </div>
      )}
      <Names title="Dropped for good" names={drops} />
      <Names title="Others depend on what changes" names={dependents} />
    </Card>
  );
}

export function HazardBadges({ hazards }: { hazards: Hazard[] }): ReactNode {
  return hazards.map((hazard) => (
    <span key={hazard} className="badge hazard" data-tone={toneOfHazard(hazard)}>
      {hazard}
    </span>
  ));
}

export function toneOfHazard(hazard: Hazard): string {
  return hazard === 'destroys-data' || hazard === 'breaks-dependents' ? 'bad' : 'warn';
}

function Names({ title, names }: { title: string; names: string[] }): ReactNode {
  if (names.length === 0) return null;
  return (
    <div className="stack tight names">
      <h3>{title}</h3>
      <ul>
        {names.map((name) => (
          <li key={name}>{name}</li>
        ))}
      </ul>
    </div>
  );
}
