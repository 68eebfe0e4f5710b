/** Tells the Shaper's documents apart, and takes them to pieces. */
import type { Finding, Locate, Path } from '../findings.js';
import { type Data, describeType, isMapping, valueAt } from '../yaml/data.js';
import type { YamlDocument } from '../yaml/readYaml.js';
import { fault } from './faults.js';
import type { Model } from './schemas.js';

export type Section = keyof Model;

/** In the order in which they depend on each other. */
export const SECTIONS: Section[] = ['traits', 'relationships', 'entityTypes', 'mappingDefinitions'];

/** One definition or instance as it was written. */
export interface Item {
  section: Section | 'instances';
  value: Data;
  locate: Locate;
}

export function looksLikeShaperDocument(value: Data): boolean {
  if (!isMapping(value) || ['apiVersion', 'kind', 'id'].some((key) => key in value)) return false;
  return sectionOfSingle(value) !== undefined || SECTIONS.some((section) => section in value);
}

function sectionOfSingle(value: Data): Item['section'] | undefined {
  const has = (key: string) => valueAt(value, key) !== undefined;
  if (has('entityTypeName')) return 'instances';
  if (has('mappingKey')) return 'mappingDefinitions';
  if (has('name') && has('schema')) return 'entityTypes';
  return has('name') && has('inheritsFrom') ? 'traits' : undefined;
}

/** A document is one definition or instance, or else has lists of definitions under the names of their sections. */
export function itemsIn({ value, locate }: YamlDocument): { items: Item[]; findings: Finding[] } {
  const single = sectionOfSingle(value);
  if (single) return { items: [{ section: single, value, locate }], findings: [] };

  const items: Item[] = [];
  const findings: Finding[] = [];
  const complain = (path: Path, message: string, fix: string) =>
    findings.push({ ...fault('unknown-document', path, message, fix), ...locate(path) });
  const fix = `Give one type, mapping or instance, or lists under ${SECTIONS.join(', ')}.`;
  if (!isMapping(value)) complain([], `The document is ${describeType(value)}`, fix);
  for (const [key, list] of isMapping(value) ? Object.entries(value) : []) {
    const section = SECTIONS.find((it) => it === key);
    if (!section) complain([key], `The Data Platform Shaper has no "${key}"`, fix);
    else if (Array.isArray(list)) {
      for (const [index, item] of list.entries()) {
        items.push({ section, value: item, locate: (path) => locate([key, index, ...path]) });
      }
    } else if (list !== null) complain([key], `"${key}" must be a list`, 'Start each entry with a dash.');
  }
  return { items, findings };
}
