/** A SCIM resource is plain JSON whose attribute names ignore case. */
export type Resource = Record<string, unknown>;

const CORE_SCHEMA = /^urn:ietf:params:scim:schemas:core:2\.0:\w+:/i;
const EXTENSION = /^(urn:[\w:.-]+:(?:User|Group))(?::(.+))?$/i;

export function isResource(value: unknown): value is Resource {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The name as the resource spells it, or as it is given if the resource lacks it. */
export function keyIn(resource: Resource, name: string): string {
  return Object.keys(resource).find((key) => key.toLowerCase() === name.toLowerCase()) ?? name;
}

export function attributeOf(resource: Resource, name: string): unknown {
  const key = keyIn(resource, name);
  return Object.hasOwn(resource, key) ? resource[key] : undefined;
}

export function textIn(resource: Resource, name: string): string | undefined {
  const value = attributeOf(resource, name);
  return typeof value === 'string' && value.trim() !== '' ? value : undefined;
}

/** Entra ID sends booleans as "True" and "False". */
export function booleanOf(value: unknown): boolean | undefined {
  if (typeof value === 'boolean') return value;
  if (typeof value !== 'string' || !/^(?:true|false)$/i.test(value)) return undefined;
  return value.toLowerCase() === 'true';
}

/** The steps to an attribute such as `name.givenName`. An extension's attributes lie in an object under its URN. */
export function stepsOf(path: string): string[] {
  const bare = path.replace(CORE_SCHEMA, '');
  const [, extension, inner] = EXTENSION.exec(bare) ?? [];
  if (extension) return [extension, ...(inner?.split('.') ?? [])];
  return /^urn:/i.test(bare) ? [bare] : bare.split('.');
}

/** Gives these attributes their proper spelling. */
export function respelled(resource: Resource, names: string[]): Resource {
  const proper = new Map(names.map((name) => [name.toLowerCase(), name]));
  return Object.fromEntries(
    Object.entries(resource).map(([key, value]) => [proper.get(key.toLowerCase()) ?? key, value]),
  );
}
