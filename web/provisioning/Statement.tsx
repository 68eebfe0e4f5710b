import type { ReactNode } from 'react';
import { describeDependent, describeTable, describeViolations } from '../../core/provisioning/describePreview.js';
import type { PreviewStep } from '../../core/provisioning/schemas.js';
import { Highlighted } from '../code/Highlighted.js';
import { HazardBadges, toneOfHazard } from './Hazards.js';

/** One statement of a preview, and beneath it all that is known about it. */
export function Statement({ step }: { step: PreviewStep }): ReactNode {
  const { statement, hazards, table, violations, drops, dependents = [], note } = step;
  const [gravest] = hazards;
  return (
    <li className="statement" data-tone={violations ? 'bad' : gravest && toneOfHazard(gravest)}>
      <Highlighted language="sql" text={statement} />
      {(gravest ?? table) && (
        <div className="row">
          <HazardBadges hazards={hazards} />
          {table && <span className="muted">Table {describeTable(table)}</span>}
        </div>
      )}
      {violations !== undefined && (
        <p className={violations > 0 ? 'grave' : 'muted'}>Checked: {describeViolations(violations)}</p>
      )}
      {drops && <p className="grave">Drops {drops.join(', ')}</p>}
      {dependents.map((dependent, index) => (
        <p key={index} className={dependent.breaks ? 'grave' : 'muted'}>
          {describeDependent(dependent)}
        </p>
      ))}
      {note && <p className="muted">{note}</p>}
    </li>
  );
}
