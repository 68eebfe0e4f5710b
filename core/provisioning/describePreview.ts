/** The words for a preview, which the terminal, the Markdown comment and the web app share. */
import { count, formatSize } from '../quantities.js';
import { shortNameOf } from '../urn.js';
import { dependentsOf, dropsOf, type HazardOfPlan } from './hazards.js';
import type { Hazard } from './protocol.js';
import type { Dependent, Preview, PreviewStep, Step } from './schemas.js';

const COMPONENTS_NAMED = 10;

/** `the hazard destroys-data` */
export function nameHazards(hazards: readonly Hazard[]): string {
  return `the ${hazards.length === 1 ? 'hazard' : 'hazards'} ${hazards.join(', ')}`;
}

/** Where a plan has a hazard. */
export function describeHazard({ found, assumed }: HazardOfPlan): string {
  const places = [
    found.length > 0 && `in ${nameComponents(found)}`,
    assumed.length > 0 && `assumed for ${nameComponents(assumed)}, as no preview says what would be deleted`,
  ];
  return places.filter(Boolean).join('; ');
}

/** A step's previews in the order of its calls, each with whose it is. */
export function labelledPreviewsOf({
  action,
  preview,
  oldAdapterPreview,
}: Step): { label: string; preview: Preview }[] {
  const label = action === 'replace' ? "Its new adapter's plan" : "Its adapter's plan";
  return [
    ...(oldAdapterPreview ? [{ label: "Its old adapter's plan", preview: oldAdapterPreview }] : []),
    ...(preview ? [{ label, preview }] : []),
  ];
}

/** `customer: about 5,000 rows, 1.2 MB` */
export function describeTable({ name, rows, bytes }: NonNullable<PreviewStep['table']>): string {
  const sizes = [rows !== undefined && `about ${countRows(rows)}`, bytes !== undefined && formatSize(bytes)];
  return [name, sizes.filter(Boolean).join(', ')].filter(Boolean).join(': ');
}

export function describeViolations(violations: number): string {
  return `${violations === 0 ? 'no row' : countRows(violations)} would break it`;
}

export function describeDependent({ name, owner, breaks }: Dependent): string {
  return `${name}, owned by ${owner}, ${breaks ? 'will be dropped' : 'goes on working'}`;
}

/** All that goes for good: what the statements drop, and what of other people's goes with it. */
export function describeDrops(steps: readonly Step[]): string[] {
  const broken = dependentsOf(steps).filter(({ breaks }) => breaks);
  const names = new Set(broken.map(({ name }) => name));
  const own = dropsOf(steps).filter((name) => !names.has(name));
  return [...own, ...broken.map(({ name, owner }) => `${name}, owned by ${owner}`)];
}

export function describeOmitted(omitted: number): string {
  return `${count(omitted, 'more statement is', 'more statements are')} left out for room, the least hazardous first.`;
}

/** One line for the steps that `foldSteps` has set apart. */
export function describeFolded(folded: readonly Step[]): string {
  const subject = count(folded.length, 'component is', 'components are');
  return `${subject} updated only because a dependency changed, with no statements: ${nameComponents(folded)}`;
}

function countRows(rows: number): string {
  return `${rows.toLocaleString('en-US')} ${rows === 1 ? 'row' : 'rows'}`;
}

function nameComponents(steps: readonly Step[]): string {
  const names = [...new Set(steps.map(({ componentId }) => shortNameOf(componentId)))];
  const rest = names.length - COMPONENTS_NAMED;
  return names.slice(0, COMPONENTS_NAMED).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}
