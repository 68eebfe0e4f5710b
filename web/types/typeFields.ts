import { type Entity, listOf } from '../../core/catalog/entity.js';
import { baseRefOf } from '../../core/catalog/landscape.js';
import { linksOf } from '../../core/catalog/links.js';
import { textOf, valueAt } from '../../core/yaml/data.js';

export const NOUNS: Record<string, string> = {
  taxonomy: 'landscape',
  domaintype: 'domain type',
  systemtype: 'product type',
  componenttype: 'component type',
};

export interface TypeField {
  section: 'metadata' | 'spec';
  name: string;
  label: string;
  control: 'text' | 'flag' | 'one' | 'several';
  /** The kind of type that it points at. Without it, one value is a type of the Shaper, and several are environments. */
  kind?: string;
  isRequired?: boolean;
  /** What choosing nothing is called. */
  none?: string;
}

export type FieldValue = string | boolean | string[];

const spec = (name: string, label: string, control: TypeField['control'], more?: Partial<TypeField>): TypeField => {
  return { section: 'spec', name, label, control, ...more };
};
const RESOURCE_TYPE = spec('resourceTypeId', 'Resource type, its "kind" in descriptors', 'text', { isRequired: true });
const SHOPPABLE = spec('shoppable', 'Access to its instances can be requested', 'flag');

const FIELDS: Record<string, TypeField[]> = {
  taxonomy: [spec('enabled', 'Its products can be deployed', 'flag', { isRequired: true })],
  domaintype: [spec('partOfDomain', 'Part of', 'one', { kind: 'domaintype', none: 'Any' })],
  systemtype: [
    RESOURCE_TYPE,
    spec('belongsTo', 'Belongs to', 'one', { kind: 'taxonomy', isRequired: true }),
    spec('partOfDomain', 'Part of', 'one', { kind: 'domaintype', isRequired: true }),
    SHOPPABLE,
    spec('partiallyDeployableIn', 'Can be deployed in part in', 'several'),
  ],
  componenttype: [
    RESOURCE_TYPE,
    spec('partOfSystem', 'Part of', 'one', { kind: 'systemtype', isRequired: true }),
    spec('consumable', 'Other products can read from its instances', 'flag'),
    SHOPPABLE,
    spec('readsFrom', 'Reads from', 'several', { kind: 'componenttype' }),
  ],
};

export function fieldsOf(kind: string): TypeField[] {
  return [
    { section: 'metadata', name: 'displayName', label: 'Display name', control: 'text' },
    { section: 'metadata', name: 'description', label: 'Description', control: 'text' },
    ...(FIELDS[kind] ?? []),
    ...(kind === 'systemtype' || kind === 'componenttype'
      ? [spec('variantOf', 'Is a variant of', 'one', { kind, none: 'None' })]
      : []),
    ...(kind === 'taxonomy' ? [] : [spec('shaperType', 'Type in the Platform Shaper', 'one', { none: 'None' })]),
  ];
}

/** What a field's control shows for a type, or for a new one. References are in the form for comparing. */
export function valueIn(type: Entity | undefined, { section, name, control, kind, isRequired }: TypeField): FieldValue {
  const value = valueAt(type?.document, section, name);
  if (control === 'flag') return type ? value === true : isRequired === true;
  if (name === 'variantOf') return (type && baseRefOf(type)) ?? '';
  const links = type ? linksOf(type).filter(({ field }) => field === name) : [];
  const texts = kind
    ? links.map(({ target, text }) => target ?? text)
    : listOf(value).flatMap((it) => textOf(it) ?? []);
  return control === 'several' ? texts : (texts[0] ?? '');
}
