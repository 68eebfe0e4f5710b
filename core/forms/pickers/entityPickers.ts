/** Pickers that offer entities of the catalog. */
import { INVERSES } from '../../catalog/links.js';
import { parseRef } from '../../catalog/refs.js';
import { type Answers, type FormSchema, isAnswers, optionsOf } from '../form.js';
import type { OptionSource } from '../schemas.js';
import { answerAt, listFrom, parsePath, textFrom, textsFrom } from '../values.js';
import type { Picker, Spot, Surroundings } from './picker.js';
import { having, type RefDefaults, refKey, spelledRef, spelledUrn } from './references.js';

const PEOPLE = ['user', 'group'];

export function isArrayField(field: FormSchema): boolean {
  return field.type === 'array';
}

/** Applies `complete` to the value, or to each of the values. */
export function eachOf(value: unknown, complete: (item: unknown) => unknown): unknown {
  return Array.isArray(value) ? value.map(complete) : value === undefined ? undefined : complete(value);
}

export function kindsOf(field: FormSchema, otherwise: string[] = []): string[] {
  const kinds = textsFrom(optionsOf(field).allowedKinds).map((kind) => kind.toLowerCase());
  return kinds.length > 0 ? kinds : otherwise;
}

function allowsAnything(field: FormSchema): boolean {
  const { allowArbitraryValues, storeRawEntity } = optionsOf(field);
  return allowArbitraryValues !== false && storeRawEntity !== true;
}

/** `ui:filter` compares a value of the entity with another answer. An empty answer filters nothing. */
function fieldFiltersOf(field: FormSchema): { fieldName: string; entityPath: string }[] {
  return listFrom(field['ui:filter']).flatMap((filter) => {
    const [fieldName, entityPath] = textsFrom([answerAt(filter, 'fieldName'), answerAt(filter, 'entityPath')]);
    return fieldName && entityPath ? { fieldName, entityPath: parsePath(entityPath).join('.') } : [];
  });
}

/** Backstage's `catalogFilter`: of several sets, one must match in all its keys. */
function catalogFilterOf(field: FormSchema): Answers[] {
  const sets = listFrom(optionsOf(field).catalogFilter).filter(isAnswers);
  const testOf = ([key, test]: [string, unknown]) => ({
    [key]: isAnswers(test) ? { $exists: test.exists !== false } : { $in: textsFrom(test) },
  });
  return sets.length > 0 ? [{ $any: sets.map((set) => ({ $all: Object.entries(set).map(testOf) })) }] : [];
}

function entityPicker(usualKinds: string[], narrow: (around: Surroundings) => Answers[] = () => []): Picker {
  function offers(field: FormSchema, around: Surroundings): OptionSource[] {
    const { showOnlyUserOwnGroups, excludeValues, showOnlyUsable } = optionsOf(field);
    const kinds = kindsOf(field, catalogFilterOf(field).length > 0 ? [] : usualKinds);
    const ownGroups = showOnlyUserOwnGroups === true && !around.asker.speaksForAll;
    const tests = fieldFiltersOf(field).flatMap(({ fieldName, entityPath }) => {
      const answer = answerAt(around.answers, fieldName);
      const values = listFrom(answer).flatMap((item) => textFrom(item) ?? spelledRef(item) ?? []);
      return values.length > 0 ? { $any: values.map((value) => having(entityPath, value)) } : [];
    });
    const filters = [...tests, ...catalogFilterOf(field), ...narrow(around)];
    const except = textsFrom(excludeValues).flatMap((value) => refKey(value, { kind: kinds[0] }) ?? []);

    const isOfPeople = kinds.length > 0 && kinds.every((kind) => PEOPLE.includes(kind));
    if (isOfPeople && filters.length === 0 && !optionsOf(field).storeRawEntity)
      return [{ from: 'people', kinds, ownGroups, except }];
    const ofKind = kinds.length > 0 ? [{ kind: { $in: kinds } }] : [];
    const where = { $all: [...ofKind, ...filters, ...except.map((ref) => ({ $not: isEntity(ref) }))] };
    return [{ from: 'catalog', where, as: 'ref', ownGroups, ...(showOnlyUsable === true && { usable: true }) }];
  }

  function complete({ field, value }: Spot, around: Surroundings): unknown {
    const { defaultKind, defaultNamespace, storeRawEntity } = optionsOf(field);
    const [onlyKind, otherKind] = kindsOf(field, usualKinds);
    const kind = textFrom(defaultKind) ?? (allowsAnything(field) || otherKind ? undefined : onlyKind);
    const defaults = { kind, namespace: textFrom(defaultNamespace) };
    return eachOf(value, (item) =>
      storeRawEntity === true ? rawEntityOf(item, defaults, around) : (spelledRef(item, defaults) ?? item),
    );
  }

  const sourcesOf = (field: FormSchema) => fieldFiltersOf(field).map(({ fieldName }) => fieldName);
  return { offers, complete, sourcesOf, isOpen: allowsAnything, isMany: isArrayField };
}

function isEntity(ref: string): Answers {
  const [kind, namespace, name] = ref.split(/[:/]/);
  return { kind, 'metadata.namespace': namespace, 'metadata.name': name };
}

/** What a caller sends only says which entity is meant. Its content comes from the catalog. */
function rawEntityOf(item: unknown, defaults: RefDefaults, around: Surroundings): unknown {
  if (around.isOffline && isAnswers(item)) return item;
  const entity = around.entityAt(refKey(item, defaults) ?? '');
  if (!entity) return item;
  const { apiVersion, kind, metadata, spec } = entity;
  const { uid, etag, ...lasting } = isAnswers(metadata) ? metadata : {};
  return { apiVersion, kind, metadata: lasting, spec };
}

export const EntityPicker = entityPicker([]);
export const OwnerPicker = entityPicker(PEOPLE);
export const OwnedEntityPicker = entityPicker([], ({ asker }) => {
  const owners = [asker.ref ?? [], asker.groups].flat().flatMap((ref) => parseRef(ref) ?? []);
  return [{ 'relations.ownedBy': { $in: owners } }];
});

/** The entity whose relations are offered: the one in `ui:fieldName`, or the one that this names at `ui:property`. */
function anchorOf(field: FormSchema, { answers, entityAt }: Surroundings): string | undefined {
  const ref = refKey(answerAt(answers, textFrom(field['ui:fieldName']) ?? []));
  const property = textFrom(field['ui:property']);
  return ref && property ? refKey(answerAt(entityAt(ref), property), { kind: 'group' }) : ref;
}

export const EntityRelationsPicker: Picker = {
  offers(field, around) {
    const anchor = anchorOf(field, around);
    if (!anchor) return [];
    const relation = (textFrom(field.relation) ?? 'hasPart').replace(/^wb-/, '');
    const literals = [...listFrom(field['ui:filters']), { key: 'spec.type', value: field['ui:componentsFilter'] }];
    const filters = literals.flatMap((filter) => {
      const [key, value] = textsFrom([answerAt(filter, 'key'), answerAt(filter, 'value')]);
      return key && value ? having(parsePath(key).join('.'), value) : [];
    });
    const where = { $all: [{ [`relations.${INVERSES.get(relation) ?? relation}`]: anchor }, ...filters] };
    return [{ from: 'catalog', where, as: field.returnFormat === 'ref' ? 'ref' : 'urn' }];
  },
  complete({ field, value }, around) {
    anchorOf(field, around); // Has the anchor loaded, before anybody asks for the options.
    return eachOf(value, (item) => (field.returnFormat === 'ref' ? spelledRef(item) : spelledUrn(item)) ?? item);
  },
  sourcesOf: (field) => textsFrom(field['ui:fieldName']),
  isOpen: (field) => optionsOf(field).allowArbitraryValues === true,
  isMany: isArrayField,
};
