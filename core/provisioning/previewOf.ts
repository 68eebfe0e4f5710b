/** Reads the `preview` of a ValidationResult. Any field may be absent, null or of another type. */
import { count } from '../quantities.js';
import { type Redact, shorten } from '../redact.js';
import { type Data, NumberLiteral, textOf, valueAt } from '../yaml/data.js';
import { mergeDependents } from './hazards.js';
import { keepGravest } from './keepGravest.js';
import { HAZARDS } from './protocol.js';
import type { Dependent, Preview, PreviewStep } from './schemas.js';

export interface PreviewWarning {
  message: string;
  field?: string;
  solution?: string;
}

export interface PreviewOptions {
  redact: Redact;
  /** How many previews the plan may have. The more there are, the less room each gets. */
  previews: number;
  /** False for a component that the plan leaves alone. */
  willRun: boolean;
}

const LONGEST_NAME = 300;
const LONGEST_NOTE = 2_000;
const LONGEST_STATEMENT = 20_000;
const TEXTS = { each: 100_000, all: 4_000_000 };
const STATEMENTS = { each: 1_000_000, all: 8_000_000 };
const LONGEST_DEFINITION = 20_000;
const DEFINITIONS = { each: 1_000_000, all: 4_000_000 };
const MOST_WARNINGS = 100;

/** They could hide or reorder what a reviewer reads. */
const INVISIBLE = /(?![\n\t])[\p{Cc}\u2028-\u202E\u2066-\u2069]/gu;

/** The preview, fit to store and show. Statements may be left out, but never their hazards, drops or dependents. */
export function previewOf(given: Data | undefined, { redact, previews, willRun }: PreviewOptions): Preview | undefined {
  const givenSteps = valueAt(given, 'steps');
  const summary = nameOf(valueAt(given, 'summary'), redact);
  const text = cleanText(valueAt(given, 'text'), redact, roomOf(TEXTS, previews));
  if (!Array.isArray(givenSteps)) return summary === undefined ? undefined : { summary, text };
  const heading = { summary: summary ?? count(givenSteps.length, 'statement') };
  if (!willRun) return givenSteps.length > 0 ? heading : undefined;

  const room = roomOf(STATEMENTS, previews);
  const all = givenSteps.map((step) => stepOf(step, redact, Math.min(LONGEST_STATEMENT, Math.floor(room / 4))));
  const steps = keepGravest(all, { room, sizeOf: (step) => JSON.stringify(step).length });
  return {
    ...heading,
    text,
    steps,
    omitted: all.length - steps.length || undefined,
    hazards: HAZARDS.filter((hazard) => all.some(({ hazards }) => hazards.includes(hazard))),
    drops: [...new Set(all.flatMap(({ drops = [] }) => drops))],
    dependents: mergeDependents([
      ...all.flatMap(({ dependents = [] }) => dependents),
      ...definedDependentsOf(givenSteps, redact, roomOf(DEFINITIONS, previews)),
    ]),
  };
}

export function warningsOf(given: Data | undefined, redact: Redact): PreviewWarning[] {
  const all = listAt(given, 'warnings');
  const warnings = all.slice(0, MOST_WARNINGS).map((warning) => ({
    message: cleanText(valueAt(warning, 'message') ?? warning, redact, LONGEST_NOTE) ?? 'A warning without a message',
    field: nameOf(valueAt(warning, 'field'), redact),
    solution: cleanText(valueAt(warning, 'solution'), redact, LONGEST_NOTE),
  }));
  const rest = all.length - warnings.length;
  return rest > 0 ? [...warnings, { message: `Its adapter has ${count(rest, 'more warning')}` }] : warnings;
}

/** What would be dropped or broken, neither redacted nor shortened: the adapter must know these names again. */
export function exactDropsOf(given: Data | undefined): string[] {
  const names = listAt(given, 'steps').flatMap((step) => {
    const broken = listAt(step, 'dependents').filter(breaks);
    return [...listAt(step, 'drops'), ...broken.map((dependent) => valueAt(dependent, 'name'))];
  });
  return [...new Set(names.flatMap((name) => textOf(name) ?? []))];
}

/** The size of what is never left out. */
export function sizeOfNames(given: Data | undefined): number {
  const named = listAt(given, 'steps').flatMap((step) => [...listAt(step, 'drops'), ...listAt(step, 'dependents')]);
  return JSON.stringify(named, (key, value: unknown) => (key === 'definition' ? undefined : value)).length;
}

function stepOf(given: Data, redact: Redact, longest: number): PreviewStep {
  const statement = cleanText(valueAt(given, 'statement') ?? given, redact, longest) ?? '(no statement)';
  const drops = listAt(given, 'drops').flatMap((name) => nameOf(name, redact) ?? []);
  const dependents = listAt(given, 'dependents').map((dependent) => dependentOf(dependent, redact));
  const stated = new Set(listAt(given, 'hazards').map(textOf));
  if (dependents.some((dependent) => dependent.breaks)) stated.add('breaks-dependents');

  const unknown = [...stated].filter((name) => !HAZARDS.some((hazard) => hazard === name));
  const notes = [
    cleanText(valueAt(given, 'note'), redact, LONGEST_NOTE),
    unknown.length > 0 && `Unknown hazards: ${nameOf(unknown.join(', '), redact) ?? '(no name)'}.`,
    statement.length > longest && 'The statement is cut short here.',
  ];
  return {
    statement,
    hazards: HAZARDS.filter((hazard) => stated.has(hazard)),
    note: notes.filter(Boolean).join('\n') || undefined,
    table: tableOf(valueAt(given, 'table'), redact),
    violations: amountOf(valueAt(given, 'violations')),
    drops: drops.length > 0 ? drops : undefined,
    dependents: dependents.length > 0 ? dependents : undefined,
  };
}

function tableOf(given: Data | undefined, redact: Redact): PreviewStep['table'] {
  const name = nameOf(valueAt(given, 'name'), redact);
  if (name === undefined) return undefined;
  return { name, rows: amountOf(valueAt(given, 'rows')), bytes: amountOf(valueAt(given, 'bytes')) };
}

function dependentOf(given: Data, redact: Redact): Dependent {
  return {
    name: nameOf(valueAt(given, 'name') ?? given, redact) ?? '(no name)',
    owner: nameOf(valueAt(given, 'owner'), redact) ?? '(unknown)',
    notify: listAt(given, 'notify').flatMap((recipient) => nameOf(recipient, redact) ?? []),
    breaks: breaks(given),
  };
}

/** Those that break and come with a definition. One that does not fit is left out, since half of one makes nothing. */
function definedDependentsOf(steps: Data[], redact: Redact, room: number): Dependent[] {
  const defined: Dependent[] = [];
  let left = room;
  for (const given of steps.flatMap((step) => listAt(step, 'dependents')).filter(breaks)) {
    const definition = cleanText(valueAt(given, 'definition'), redact, LONGEST_DEFINITION);
    if (!definition || definition.length > Math.min(LONGEST_DEFINITION, left)) continue;
    defined.push({ ...dependentOf(given, redact), definition });
    left -= definition.length;
  }
  return defined;
}

/** It takes a plain "no" to say that it goes on working. */
function breaks(dependent: Data): boolean {
  return valueAt(dependent, 'breaks') !== false;
}

function roomOf({ each, all }: { each: number; all: number }, previews: number): number {
  return Math.min(each, Math.floor(all / previews));
}

/** Secrets go first, so that cutting cannot leave half of one. */
function cleanText(given: Data | undefined, redact: Redact, longest: number): string | undefined {
  const text = textOf(given);
  return text && shorten(redact(text).replaceAll('\r\n', '\n').replaceAll(INVISIBLE, '\uFFFD'), longest);
}

function nameOf(given: Data | undefined, redact: Redact): string | undefined {
  return cleanText(given, redact, LONGEST_NAME)?.replaceAll(/[\n\t]+/g, ' ');
}

function amountOf(given: Data | undefined): number | undefined {
  const amount = given instanceof NumberLiteral ? given.valueOf() : given;
  return typeof amount === 'number' && Number.isFinite(amount) && amount >= 0 ? Math.round(amount) : undefined;
}

function listAt(given: Data | undefined, key: string): Data[] {
  const value = valueAt(given, key) ?? [];
  return Array.isArray(value) ? value : [value];
}
