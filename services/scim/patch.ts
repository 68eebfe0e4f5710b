import { InputError } from '../../core/errors.js';

export type Resource = Record<string, unknown>;

export interface PatchOperation {
  op: string;
  path?: string;
  value?: unknown;
}

const CORE_SCHEMA = /^urn:ietf:params:scim:schemas:core:2\.0:\w+:/i;
/** An extension's attributes lie in an object under its URN. */
const EXTENSION = /^(urn:[\w:.]+:(?:User|Group)):(.+)$/;
/** `name.givenName`, or `emails[type eq "work"].value`. */
const PATH = /^(?<attribute>urn:[\w:.]+|\w+)(?:\[(?<filter>.+)\])?(?:\.(?<part>\w+))?$/;

/** The one filter that identity providers use: `attribute eq "value"`. */
export function parseEquality(text: string): { attribute: string; value: string } {
  const [, attribute, quoted] = /^\s*([\w.]+)\s+eq\s+("(?:[^"\\]|\\["\\])*"|true|false)\s*$/i.exec(text) ?? [];
  if (attribute && quoted) return { attribute, value: quoted.replace(/^"(.*)"$/s, '$1').replaceAll(/\\(.)/g, '$1') };
  throw new InputError(`The filter "${text}" is not supported`, {
    code: 'invalidFilter',
    fix: 'Write: attribute eq "value"',
  });
}

export function patched(resource: Resource, operations: PatchOperation[]): Resource {
  return operations.reduce((current, { op, path, value }) => {
    const verb = op.toLowerCase();
    if (!['add', 'replace', 'remove'].includes(verb) || (path === undefined && !isResource(value))) {
      throw new InputError(`The operation "${op}" cannot be applied`, { code: 'invalidSyntax' });
    }
    const changes = path === undefined ? Object.entries(value as Resource) : [[path, value] as const];
    return changes.reduce((inner, [at, given]) => change(inner, { op: verb, path: at, value: given }), current);
  }, resource);
}

function change(resource: Resource, { op, path = '', value }: PatchOperation): Resource {
  const [, extension, inner] = EXTENSION.exec(path.replace(CORE_SCHEMA, '')) ?? [];
  if (extension) {
    const attributes = [resource[extension]].find(isResource) ?? {};
    return { ...resource, [extension]: change(attributes, { op, path: inner, value }) };
  }
  const { attribute, filter, part } = PATH.exec(path.replace(CORE_SCHEMA, ''))?.groups ?? {};
  if (!attribute) throw new InputError(`The path "${path}" is not supported`, { code: 'invalidPath' });
  const key = Object.keys(resource).find((name) => name.toLowerCase() === attribute.toLowerCase()) ?? attribute;
  const old = resource[key];
  const items = Array.isArray(old) ? old.filter(isResource) : [];
  const given = op === 'remove' ? undefined : value;

  if (filter !== undefined) {
    const test = parseEquality(filter);
    const isMeant = (item: Resource) => String(item[test.attribute]).toLowerCase() === test.value.toLowerCase();
    const item = items.find(isMeant) ?? { [test.attribute]: test.value };
    const next = part === undefined ? (given ?? []) : { ...item, [part]: given };
    return { ...resource, [key]: [...items.filter((it) => !isMeant(it)), next].flat() };
  }
  if (part !== undefined) return { ...resource, [key]: { ...(isResource(old) && old), [part]: given } };
  if (!Array.isArray(old) || op === 'replace' || value === undefined) return { ...resource, [key]: given };

  const named = [value].flat().filter(isResource);
  const others = items.filter((item) => !named.some((it) => it.value === item.value));
  return { ...resource, [key]: op === 'add' ? [...others, ...named] : others };
}

export function isResource(value: unknown): value is Resource {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function textIn(resource: Resource, key: string): string | undefined {
  const value = resource[key];
  return typeof value === 'string' && value.trim() !== '' ? value : undefined;
}
