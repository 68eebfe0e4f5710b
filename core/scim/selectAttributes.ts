import { isResource, type Resource, stepsOf } from './resource.js';

/** Each is a list of paths, with commas between them. */
export interface Selection {
  attributes?: string;
  excludedAttributes?: string;
}

const ALWAYS = [['id'], ['schemas']];

/** Narrows a resource as RFC 7644, section 3.9 says. */
export function selectAttributes(resource: Resource, { attributes, excludedAttributes }: Selection): Resource {
  const wanted = attributes ? narrowed(resource, [...ALWAYS, ...pathsIn(attributes)], 'keep') : resource;
  const unwanted = pathsIn(excludedAttributes).filter(([name]) => !ALWAYS.some(([always]) => always === name));
  return narrowed(wanted, unwanted, 'drop');
}

export function isSelected(name: string, selection: Selection): boolean {
  return name in selectAttributes({ [name]: [] }, selection);
}

function pathsIn(list = ''): string[][] {
  return list.split(',').map((path) => stepsOf(path.trim().toLowerCase()));
}

function narrowed(resource: Resource, paths: string[][], mode: 'keep' | 'drop'): Resource {
  const entries = Object.entries(resource).flatMap(([key, value]): [string, unknown][] => {
    const below = paths.filter(([name]) => name === key.toLowerCase()).map((steps) => steps.slice(1));
    if (below.length === 0) return mode === 'keep' ? [] : [[key, value]];
    if (below.some((steps) => steps.length === 0)) return mode === 'keep' ? [[key, value]] : [];
    const narrow = (item: unknown) => (isResource(item) ? narrowed(item, below, mode) : item);
    return [[key, Array.isArray(value) ? value.map(narrow) : narrow(value)]];
  });
  return Object.fromEntries(entries);
}
