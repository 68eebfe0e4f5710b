import { PER_ENVIRONMENT } from '../forms/pages.js';
import { hasExpression } from '../templates/document.js';
import { unescapeAnswer } from '../templates/parametersFile.js';
import { type Data, isMapping, type Mapping } from '../yaml/data.js';
import { writeJson } from '../yaml/json.js';
import { readAt } from './updates.js';

const REFERENCE = /(?<![\w.])(parameters|env|values)((?:\.\w+)+)/g;
const MOST_CANDIDATES = 300;

/** The paths in parameters.yaml from which a skeleton may take `field`. Only a rendering can tell whether it does. */
export function candidateParameters(
  field: string[],
  { skeleton, sections, environment }: { skeleton: string; sections: Mapping; environment: string },
): string[][] {
  const sectionOf = (name = '') => (name === 'env' ? [PER_ENVIRONMENT, environment] : [name]);
  const mentioned = Array.from(`${skeleton}\n${writeJson(sections)}`.matchAll(REFERENCE), ([, name, keys = '']) => [
    ...sectionOf(name),
    ...keys.slice(1).split('.'),
  ]);
  const written = ['parameters', 'env'].map(sectionOf).flatMap((path) => {
    const section = readAt(sections, path);
    return isMapping(section) ? Object.keys(section).map((key) => [...path, key]) : [];
  });
  const named = [...mentioned, ...written].filter(
    (path) => !path.some((_key, depth) => isComputed(readAt(sections, path.slice(0, depth + 1)))),
  );

  // A parameter may give a whole mapping or list, of which the field is a part.
  const inner = named
    .filter((path) => typeof readAt(sections, path) === 'object')
    .flatMap((path) => field.map((_key, start) => [...path, ...field.slice(start)]));
  const distinct = new Map([...named, ...inner].map((path) => [JSON.stringify(path), path]));
  return [...distinct.values()].slice(0, MOST_CANDIDATES);
}

/** An expression is never overwritten. What it reads is a candidate itself. */
function isComputed(value: Data | undefined): boolean {
  return typeof value === 'string' && hasExpression(value) && unescapeAnswer(value) === value;
}
