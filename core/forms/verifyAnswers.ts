/** The checks that ask the catalog, or a picker's own service. */
import { allItems } from '../allItems.js';
import { nameIn, parseRef } from '../catalog/refs.js';
import type { Finding } from '../findings.js';
import type { Page } from '../schemas.js';
import { isWithin, keyOf } from '../urn.js';
import { type Answers, asText } from './form.js';
import { customCallOf, isValidatedRemotely } from './pickers/customUrlPicker.js';
import { kindNamedBy } from './pickers/derivedPickers.js';
import type { Surroundings } from './pickers/picker.js';
import { pickerOf } from './pickers/pickers.js';
import { idOfAnswer, refKey } from './pickers/references.js';
import type { CustomSelection, CustomVerdict, Option, OptionQuery, OptionSource } from './schemas.js';
import { findingAt, type ShownField } from './shownFields.js';
import { answerAt, isBlank, isSame, listFrom, textFrom } from './values.js';

/** The world outside the form. The server asks its database, and the browser asks the server. */
export interface Lookups {
  /** Those that exist, each with its `ref`. */
  entities: (refs: string[]) => Promise<Answers[]>;
  options?: (query: OptionQuery) => Promise<Page<Option>>;
  validate?: (selection: CustomSelection) => Promise<CustomVerdict>;
}

const VALUES_AT_ONCE = 100;

const OBJECTIONS = {
  invalid: { code: 'form.rejected', lead: 'is not valid' },
  unknown: { code: 'form.not-validated', lead: 'could not be validated' },
  forbidden: { code: 'form.not-asked', lead: 'could not be validated' },
};

/** What has not changed since it was stored is not judged again: an owner who has left must not block an edit. */
export async function verifyChoices(
  fields: ShownField[],
  around: Surroundings,
  { options }: Lookups,
): Promise<Finding[]> {
  const bySources = new Map<string, { sources: OptionSource[]; chosen: [ShownField, string][] }>();
  for (const shown of fields) {
    const { offers, isOpen } = pickerOf(shown.field);
    if (!offers || isOpen?.(shown.field)) continue;
    const sources = offers(shown.field, around);
    const group = bySources.get(JSON.stringify(sources)) ?? { sources, chosen: [] };
    bySources.set(JSON.stringify(sources), group);
    for (const value of newValuesOf(shown, around)) group.chosen.push([shown, value]);
  }
  if (!options) return [];

  const findings: Finding[] = [];
  for (const { sources, chosen } of bySources.values()) {
    const values = [...new Set(chosen.map(([, value]) => value))];
    const offered = await offeredAmong(values, sources, options);
    for (const [shown, value] of chosen)
      if (!offered.some((it) => isOption(value, it))) findings.push(notOffered(shown, value, sources));
  }
  return findings;
}

function newValuesOf({ path, value }: ShownField, { stored }: Surroundings): string[] {
  const textsIn = (it: unknown) => listFrom(it).map(idOfAnswer);
  // The items of a list may have moved.
  const before = textsIn(answerAt(stored, typeof path.at(-1) === 'number' ? path.slice(0, -1) : path));
  return value === '' ? [] : textsIn(value).filter((text) => !before.includes(text));
}

async function offeredAmong(values: string[], sources: OptionSource[], options: Required<Lookups>['options']) {
  const offered: string[] = [];
  for (let start = 0; start < values.length; start += VALUES_AT_ONCE) {
    const among = values.slice(start, start + VALUES_AT_ONCE);
    for (const source of sources)
      offered.push(...(await allItems((cursor) => options({ source, among, cursor }))).map(({ value }) => value));
  }
  return offered;
}

/** A subcomponent is no entity, so its parent answers for it. */
export function isOption(value: string, offered: string): boolean {
  if (value.startsWith('urn:dmb:cmp:')) return isWithin(keyOf(value), keyOf(offered));
  return (refKey(value) ?? value) === (refKey(offered) ?? offered);
}

function notOffered(shown: ShownField, value: string, [source]: OptionSource[]): Finding {
  const { field } = shown;
  const drawnOn = pickerOf(field).sourcesOf?.(field) ?? [];
  const isForAnybody = source?.from === 'people' && !source.ownGroups && !source.roles && !source.except?.length;
  // The identity provider knows people whom we have not met yet.
  if (isForAnybody && source.kinds.some((kind) => refKey(value)?.startsWith(`${kind}:`)))
    return findingAt(shown, `names ${value}, which Meshwright does not know yet`, {
      severity: 'warning',
      fix: 'Check its spelling.',
    });
  if (source?.from === 'catalog' && source.usable)
    return findingAt(shown, `cannot be "${nameIn(value)}", which is not among those that you may add to`, {
      fix: 'Choose one from the list, or ask an administrator for a role there.',
    });
  const fix =
    drawnOn.length > 0
      ? `Choose one that exists and goes with the answer "${drawnOn.join('", "')}".`
      : 'Choose one that exists.';
  return findingAt(shown, `cannot be "${value}", which is not among its options`, { fix });
}

export async function verifyIdentifiers(
  fields: ShownField[],
  around: Surroundings,
  lookups: Lookups,
): Promise<Finding[]> {
  if (around.stored || around.isOffline) return [];
  const findings: Finding[] = [];
  for (const shown of fields) {
    const kind = kindNamedBy(shown.field);
    const ref = kind && parseRef(textFrom(shown.value) ?? '', { kind });
    if (ref && (await lookups.entities([ref])).length > 0)
      findings.push(
        findingAt(shown, `"${asText(shown.value)}" is taken`, { code: 'form.taken', fix: 'Choose another name.' }),
      );
  }
  return findings;
}

/** Asks each custom URL about the values chosen from it. For values that are stored already, it only warns. */
export async function verifyRemotely(
  fields: ShownField[],
  { answers, stored }: Pick<Surroundings, 'answers' | 'stored'>,
  { validate }: Pick<Lookups, 'validate'>,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  const verdicts = new Map<string, CustomVerdict>();
  for (const shown of fields) {
    if (!validate || !isValidatedRemotely(shown.field) || isBlank(shown.value)) continue;
    const selection = {
      call: customCallOf(shown, answers, 'validation').call,
      selected: listFrom(shown.value) as Answers[],
    };
    const verdict = verdicts.get(JSON.stringify(selection)) ?? (await validate(selection));
    verdicts.set(JSON.stringify(selection), verdict);
    if (verdict.status === 'valid') continue;

    const severity = isSame(shown.value, answerAt(stored, shown.path)) ? 'warning' : 'error';
    const { code, lead } = OBJECTIONS[verdict.status];
    for (const { error, suggestion } of verdict.problems)
      findings.push(findingAt(shown, `${lead}: ${error}`, { severity, code, fix: suggestion }));
  }
  return findings;
}
