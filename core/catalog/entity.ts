import type { Finding, Path } from '../findings.js';
import { type Data, describeType, isMapping, type Mapping, textOf, valueAt } from '../yaml/data.js';

/** A catalog document whose envelope has been checked. Everything else in it is as its author wrote it. */
export interface Entity {
  ref: string;
  /** In lower case. */
  kind: string;
  name: string;
  namespace: string;
  document: Mapping;
}

const ENVELOPE: { path: string[]; pattern: RegExp; fix: string; optional?: boolean }[] = [
  { path: ['apiVersion'], pattern: /./, fix: 'Write "apiVersion: backstage.io/v1alpha1".' },
  { path: ['kind'], pattern: /^[a-z][a-z\d]{0,62}$/i, fix: 'Write a kind such as System, Component or Domain.' },
  {
    path: ['metadata', 'name'],
    pattern: /^\w[\w.@+-]{0,252}$/,
    fix: 'Use up to 253 letters, digits, dots, dashes and underscores, such as finance.cashflow.0.',
  },
  {
    path: ['metadata', 'namespace'],
    pattern: /^\w[\w.-]{0,62}$/,
    fix: 'Use letters, digits and dashes.',
    optional: true,
  },
];

export function entityOf(document: Mapping): Entity {
  const kind = (textOf(document.kind) ?? '').toLowerCase();
  const name = textOf(valueAt(document, 'metadata', 'name')) ?? '';
  const namespace = textOf(valueAt(document, 'metadata', 'namespace')) ?? 'default';
  return { ref: `${kind}:${namespace}/${name}`.toLowerCase(), kind, name, namespace, document };
}

/** Whether a document is meant as an entity, as opposed to a descriptor. */
export function looksLikeEntity(value: Data): boolean {
  return isMapping(value) && value.id === undefined && (value.apiVersion !== undefined || isMapping(value.metadata));
}

/** What keeps a document from being an entity at all. */
export function checkEnvelope(value: Data): Finding[] {
  const fault = (path: Path, message: string, fix: string): Finding => {
    return { severity: 'error', code: 'entity.invalid', path, message, fix };
  };
  if (!isMapping(value)) {
    return [fault([], `An entity is a mapping, not ${describeType(value)}`, 'Give it apiVersion, kind and metadata.')];
  }

  const faults = ENVELOPE.flatMap(({ path, pattern, fix, optional }) => {
    const given = valueAt(value, ...path) ?? undefined;
    if (given === undefined) return optional ? [] : fault(path, `The entity has no "${path.join('.')}"`, fix);
    return pattern.test(textOf(given) ?? '')
      ? []
      : fault(path, `${JSON.stringify(given)} is no valid ${path.join('.')}`, fix);
  });
  for (const path of [['spec'], ['spec', 'mesh']]) {
    const given = valueAt(value, ...path);
    if (given == null || isMapping(given) || (path.length > 1 && !isGoverned(entityOf(value)))) continue;
    faults.push(
      fault(path, `"${path.join('.')}" must be a mapping, not ${describeType(given)}`, 'Indent its fields below it.'),
    );
  }
  return faults;
}

export const TYPE_KINDS = ['taxonomy', 'domaintype', 'systemtype', 'componenttype'];
export const INSTANCE_KINDS = ['domain', 'system', 'component', 'resource', 'template'];

function isGoverned({ kind }: Entity): boolean {
  return INSTANCE_KINDS.includes(kind);
}

/** The value at a dotted path below `spec`. An empty value counts as none. */
export function specOf({ document }: Entity, path: string): Exclude<Data, null> | undefined {
  return valueAt(document, 'spec', ...path.split('.')) ?? undefined;
}

export function titleOf(entity: Entity): string {
  const { metadata } = entity.document;
  const titles = [specOf(entity, 'mesh.name'), specOf(entity, 'profile.displayName')];
  return (
    [...titles, valueAt(metadata, 'displayName'), valueAt(metadata, 'title')].map(textOf).find(Boolean) ?? entity.name
  );
}

/** One value or a list of them, as a list. */
export function listOf(value: Data | undefined): Data[] {
  return Array.isArray(value) ? value : value == null ? [] : [value];
}
