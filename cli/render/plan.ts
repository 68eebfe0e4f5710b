import type { Change } from '../../core/descriptors/schemas.js';
import { formatPath } from '../../core/findings.js';
import { describeFolded, nameHazards } from '../../core/provisioning/describePreview.js';
import { foldSteps } from '../../core/provisioning/foldSteps.js';
import type { Plan, Step } from '../../core/provisioning/schemas.js';
import { shorten } from '../../core/redact.js';
import { shortNameOf } from '../../core/urn.js';
import { type Colour, paint } from '../terminal.js';
import { renderConsequences } from './contracts.js';
import { renderFindings } from './findings.js';
import { renderVerdicts } from './governance.js';
import { renderHazards } from './hazards.js';
import { renderColumnImpact } from './lineage.js';
import { renderPreview } from './preview.js';
import { aligned, indent, lines } from './text.js';

const SIGNS: Record<Step['action'], [string, Colour]> = {
  create: ['+', 'green'],
  update: ['~', 'yellow'],
  replace: ['±', 'yellow'],
  remove: ['-', 'red'],
  unchanged: ['=', 'dim'],
};
const CHANGES_SHOWN = 20;

export function renderPlan(plan: Plan): string {
  const { id, operation, product, version, environment, steps, changes, findings } = plan;
  const { shown, folded } = foldSteps(steps);
  const rows = aligned(
    shown.map(({ action, componentId, kind = '', reason }) => {
      const [sign, colour] = SIGNS[action];
      return [
        paint(colour, `${sign} ${action}`),
        shortNameOf(componentId),
        paint('dim', kind),
        reason ? `(${reason})` : '',
      ];
    }),
  );
  const body = lines(
    changes.length > 0 && lines("The product's own fields:", renderChanges(changes)),
    ...shown.map((step, index) => lines(rows[index], renderChanges(step.changes), renderPreview(step))),
    folded.length > 0 && `${paint('yellow', '~')} ${describeFolded(folded)}`,
  );
  const heading = `Plan ${id}: ${operation} ${paint('bold', product)}${version ? ` ${version}` : ''} in ${environment}`;
  return [
    heading,
    indent(body),
    renderVerdicts(plan.verdicts),
    renderConsequences(plan.consequences),
    plan.consequences.columns && renderColumnImpact(plan.consequences.columns),
    renderFindings(findings),
    renderHazards(plan),
    summaryOf(plan),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function summaryOf({ id, steps, status, removeData, approval }: Plan): string {
  const counts = Object.keys(SIGNS).flatMap((action) => {
    const { length } = steps.filter((step) => step.action === action);
    return length === 0 ? [] : `${length} ${action === 'unchanged' ? action : `to ${action}`}`;
  });
  const keepsData = !removeData && steps.some(({ action }) => action === 'remove' || action === 'replace');
  const who = approval?.hazards ? `Because of ${nameHazards(approval.hazards)}, a second person` : 'A second person';
  return lines(
    counts.length > 0 ? `${counts.join(', ')}.` : 'Nothing to do.',
    removeData && paint('red', 'Adapters may delete data.'),
    keepsData && 'Data is kept. To delete it too, add --remove-data.',
    approval?.status === 'waiting' && status === 'ready' && `${who} must first run: meshwright approve ${id}`,
    status === 'invalid' && paint('red', 'This plan cannot be deployed.'),
  );
}

export function renderChanges(changes: Change[]): string {
  const shown = changes.slice(0, CHANGES_SHOWN).map(renderChange);
  const rest = changes.length - shown.length;
  return indent(lines(...shown, rest > 0 && `and ${rest} more, which --json lists`), 4);
}

function renderChange({ path, before, after, diff }: Change): string {
  if (diff) return lines(`${formatPath(path)}:`, indent(diff.map(renderDiffLine).join('\n')));
  const show = (value: unknown) => (value === undefined ? '(none)' : shorten(JSON.stringify(value), 100));
  return `${formatPath(path)}: ${show(before)} → ${show(after)}`;
}

function renderDiffLine(line: string): string {
  if (line.startsWith('+')) return paint('green', line);
  return paint(line.startsWith('-') ? 'red' : 'dim', line);
}
