import { describeDependent, describeDrops, describeHazard } from '../../core/provisioning/describePreview.js';
import { dependentsOf, hazardsOf } from '../../core/provisioning/hazards.js';
import type { Plan } from '../../core/provisioning/schemas.js';
import { paint } from '../terminal.js';
import { aligned, indent, lines } from './text.js';

/** What to know before saying yes: the plan's hazards, what it drops, and who depends on what it changes. */
export function renderHazards(plan: Plan): string {
  if (plan.status === 'validating') return '';
  const hazards = hazardsOf(plan).map((it) => [
    paint(it.hazard === 'destroys-data' ? 'red' : 'yellow', it.hazard),
    describeHazard(it),
  ]);
  return lines(
    list('Hazards:', aligned(hazards)),
    list(paint('red', 'Dropped for good:'), describeDrops(plan.steps)),
    list('Others depend on what changes:', dependentsOf(plan.steps).map(describeDependent)),
  );
}

function list(heading: string, items: string[]): string | false {
  return items.length > 0 && lines(heading, indent(items.join('\n')));
}
