/** Each thing that a contract promises, under an id that a guardian's check can name. */
import { type Data, isMapping, type Mapping, textOf, valueAt } from '../yaml/data.js';
import { RANGE_OPERATORS } from './amounts.js';
import { allowedValuesOf, qualityRulesOf } from './diffPromises.js';
import type { PromiseKind } from './schemas.js';
import { customOf, mappingsIn } from './standards.js';

export interface Promised {
  /** It holds the promise's terms, so a report on other terms does not count for it. */
  id: string;
  kind: PromiseKind;
  aspect: 'column' | 'required' | 'unique' | 'key' | 'values' | 'constraint' | 'quality' | 'sla';
  text: string;
  /** The physical names of what it is about. */
  object?: string;
  column?: string;
  /** The column, the rule or the service level as the contract has it, or such as `{ minimum: 0 }` or `{ relationship }`. */
  source?: Mapping;
}

interface Place {
  object?: string;
  column?: string;
  /** As people read it: `id`, `address.city`, or `orders.id` in a contract with several objects. */
  path: string;
}

const KINDS: Record<Promised['aspect'], PromiseKind> = {
  column: 'schema',
  required: 'constraint',
  unique: 'constraint',
  key: 'constraint',
  values: 'constraint',
  constraint: 'constraint',
  quality: 'quality',
  sla: 'service-level',
};
/** Witboost's columns state these, and ODCS has no place for them. */
const CUSTOM_CONSTRAINTS = ['constraint', 'minLength', 'maxLength', 'values', 'enumValues'];
const WITBOOST_NAMES: Partial<Record<string, string>> = {
  latency: 'timeliness',
  frequency: 'interval of change',
  availability: 'uptime',
};

/** Takes a contract as `contractOf` gives it. */
export function promisesOf(contract: Mapping): Promised[] {
  const objects = mappingsIn(contract.schema);
  const tableConstraints = mappingsIn(customOf(contract, 'tableConstraints'));
  const all = [
    ...objects.flatMap((object) => ofObject(object, objects.length > 1 ? nameOf(object) : '')),
    ...tableConstraints.map(({ constraintType, columns }) => constraint({ path: '' }, show(constraintType), columns)),
    ...mappingsIn(contract.slaProperties).map(ofServiceLevel),
  ];
  const counts = new Map<string, number>();
  return all.map((promised) => {
    const count = (counts.get(promised.id) ?? 0) + 1;
    counts.set(promised.id, count);
    return count === 1 ? promised : { ...promised, id: `${promised.id}#${count}` };
  });
}

function ofObject(object: Mapping, path: string): Promised[] {
  const place = { object: nameOf(object), path };
  return [...ofProperties(object, place), ...ofRelationships(object, place), ...ofRules(object, place)];
}

function ofProperties(holder: Mapping, place: Place): Promised[] {
  const properties = mappingsIn(holder.properties ?? valueAt(holder.items, 'properties'));
  const keys = properties.filter(({ primaryKey }) => primaryKey === true);
  const ofColumns = properties.flatMap((property) => {
    const inner = {
      object: place.object,
      column: joined('.', place.column, nameOf(property)),
      path: joined('.', place.path, nameOf(property)),
    };
    return ofColumn(property, inner, keys.length === 1 && keys[0] === property);
  });
  if (keys.length < 2) return ofColumns;
  const names = keys.map(nameOf);
  return [...ofColumns, promise('key', place, names.join(), `${names.join(', ')} are unique together`)];
}

function ofColumn(property: Mapping, place: Place, isOnlyKey: boolean): Promised[] {
  const { path } = place;
  const { type, options } = typeOf(property);
  const allowed = allowedValuesOf(property);
  const isRequired = property.required === true || property.primaryKey === true;
  const isUnique = property.unique === true || isOnlyKey;
  const custom = CUSTOM_CONSTRAINTS.map((name) => [name, customOf(property, name)] as const);
  const stated = [...Object.entries(options), ...custom].filter(([, value]) => value != null);
  return [
    { ...promise('column', place, type, `${path} is a column${type && ` of type ${type}`}`), source: property },
    ...(isRequired ? [promise('required', place, '', `${path} is never null`)] : []),
    ...(isUnique ? [promise('unique', place, '', `${path} is unique`)] : []),
    ...(allowed ? [promise('values', place, show(allowed), `${path} is one of ${show(allowed)}`)] : []),
    ...stated.map(([name, value]) => ({ ...constraint(place, name, value), source: { [name]: value } })),
    ...ofRelationships(property, place),
    ...ofRules(property, place),
    ...ofProperties(property, place),
  ];
}

/** A size that belongs to the type is no promise of its own. */
function typeOf(property: Mapping): { type: string; options: Mapping } {
  const type = textOf(property.physicalType ?? property.logicalType) ?? '';
  const options = isMapping(property.logicalTypeOptions) ? property.logicalTypeOptions : {};
  const { maxLength, ...others } = options;
  if (/^(?:var)?char$/i.test(type) && maxLength != null)
    return { type: `${type}(${show(maxLength)})`, options: others };
  const size = joined(',', show(customOf(property, 'precision')), show(customOf(property, 'scale')));
  return { type: /^(?:decimal|numeric)$/i.test(type) && size ? `${type}(${size})` : type, options };
}

function ofRelationships({ relationships }: Mapping, place: Place): Promised[] {
  return mappingsIn(relationships).map((relationship) => ({
    ...constraint(place, joined(' ', show(relationship.from), 'refers to'), relationship.to),
    source: { relationship },
  }));
}

function ofRules(element: Mapping, place: Place): Promised[] {
  return qualityRulesOf(element).map((rule) => {
    const measure = textOf(rule.metric ?? rule.rule ?? rule.name ?? rule.description ?? rule.query ?? rule.type);
    const bounds = RANGE_OPERATORS.filter((it) => rule[it] != null).map((it) => [it, show(rule[it])] as const);
    const unit = rule.unit === 'percent' ? 'percent' : '';
    const given = show(rule.arguments);
    const terms = joined(' ', measure, ...bounds.flat(), unit, given);
    const inWords = bounds.map(([operator, bound]) => `${operator.replaceAll(/[A-Z]/g, ' $&').toLowerCase()} ${bound}`);
    const text = joined(' ', measure ?? 'A rule', given && `(${given})`, inWords.join(' and '), unit);
    return { ...promise('quality', place, terms, joined(': ', place.path, text)), source: rule };
  });
}

function ofServiceLevel(level: Mapping): Promised {
  const name = textOf(level.property) ?? '';
  const amount = joined(' ', show(level.value), show(level.unit));
  const element = textOf(level.element);
  const alias = Object.hasOwn(WITBOOST_NAMES, name) ? WITBOOST_NAMES[name] : undefined;
  const title = joined(' ', name, alias && `(${alias})`, element && `of ${element}`);
  return { ...promise('sla', { path: name }, joined(':', amount, element), `${title}: ${amount}`), source: level };
}

function constraint(place: Place, name: string, value: Data | undefined): Promised {
  const terms = joined(' ', name, show(value));
  return promise('constraint', place, terms, joined(': ', place.path, terms));
}

function promise(aspect: Promised['aspect'], { object, column, path }: Place, terms: string, text: string): Promised {
  return { id: joined(':', aspect, path, terms), kind: KINDS[aspect], aspect, text, object, column };
}

function nameOf({ physicalName, name }: Mapping): string {
  return textOf(physicalName ?? name) ?? '';
}

/** The same text, however a number was spelled and keys were ordered: a guardian's copy may have lost both. */
function show(value: Data | undefined): string {
  if (Array.isArray(value)) return value.map(show).join(', ');
  if (isMapping(value)) {
    const names = Object.keys(value).sort();
    return names.map((name) => `${name} ${show(value[name])}`).join(', ');
  }
  const text = textOf(value) ?? '';
  return /^-?\d+\.\d+$/.test(text) ? String(Number(text)) : text;
}

function joined(separator: string, ...texts: (string | undefined)[]): string {
  return texts.filter(Boolean).join(separator);
}
