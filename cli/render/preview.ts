import {
  describeDependent,
  describeOmitted,
  describeTable,
  describeViolations,
  labelledPreviewsOf,
} from '../../core/provisioning/describePreview.js';
import type { PreviewStep, Step } from '../../core/provisioning/schemas.js';
import { type Colour, paint } from '../terminal.js';
import { indent, lines } from './text.js';

/** What a step's adapters say that they would do. */
export function renderPreview(step: Step): string {
  const previews = labelledPreviewsOf(step).map(({ label, preview: { summary, text, steps = [], omitted } }) => {
    const heading = step.action === 'unchanged' ? 'Only with --force would its adapter do this' : label;
    return lines(
      `${heading}: ${summary}`,
      text && paint('dim', text),
      indent(lines(...steps.map((it) => renderStatement(it)), omitted !== undefined && describeOmitted(omitted))),
    );
  });
  return indent(lines(...previews), 4);
}

/** A statement, and beneath it all that is known about it. */
export function renderStatement(
  { statement, hazards, table, violations, drops = [], dependents = [], note }: PreviewStep,
  colour: (colour: Colour, text: string) => string = paint,
): string {
  const facts = [
    hazards.length > 0 && colour(hazards.includes('destroys-data') ? 'red' : 'yellow', `! ${hazards.join(', ')}`),
    violations !== undefined && colour(violations > 0 ? 'red' : 'dim', `checked: ${describeViolations(violations)}`),
    table && colour('dim', `table: ${describeTable(table)}`),
    drops.length > 0 && colour('red', `drops: ${drops.join(', ')}`),
    ...dependents.map((it) => colour(it.breaks ? 'red' : 'dim', `dependent: ${describeDependent(it)}`)),
    note && colour('dim', `note: ${note}`),
  ];
  return lines(statement, indent(lines(...facts), 4));
}
