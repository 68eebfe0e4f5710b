/** How each kind of item is spelled after its name. */
import { literal } from '../names.js';
import { identifier } from '../sql/parse.js';
import type { Attribute, Item } from './item.js';

type Fields = Pick<Item, 'kind' | 'name'> & Partial<Item>;

/** `generated` is `s` for a stored column and `v` for a virtual one. */
export function definitionOf(item: Fields, generated?: string): string {
  const { kind, options = [] } = item;
  if (kind === 'type') return typeDefinitionOf(item);
  if (kind === 'sequence') return words(`AS ${item.type ?? ''}`, ...options);
  if (kind === 'identity') return words(...options);
  if (kind === 'index') return words(item.index?.isUnique && 'UNIQUE', item.index?.using);
  if (kind === 'view' || kind === 'materialized view') return words(withOptions(options), 'AS', item.query);
  if (kind === 'column') {
    const storage = generated === 'v' ? 'VIRTUAL' : 'STORED';
    return words(typeWithCollation(item), generated && `GENERATED ALWAYS AS (${item.expression ?? ''}) ${storage}`);
  }
  if (kind === 'table') {
    const { isUnlogged, partition, partitionBy } = item;
    return words(
      isUnlogged && 'UNLOGGED',
      partition && `PARTITION OF ${identifier(partition.of)} ${partition.bound}`,
      partitionBy && `PARTITION BY ${partitionBy}`,
      withOptions(options),
    );
  }
  return item.definition ?? '';
}

function typeDefinitionOf(type: Fields): string {
  const { variety, labels = [], columns = [], options = [], expression, isRequired } = type;
  if (variety === 'enum') return `AS ENUM (${labels.map((label) => literal(label).trim()).join(', ')})`;
  if (variety === 'composite') return `AS (${columns.map(attributeDefinitionOf).join(', ')})`;
  if (variety === 'collation') return `(${options.join(', ')})`;
  if (variety === 'range') return `AS RANGE (${options.join(', ')})`;
  return words('AS', typeWithCollation(type), expression && `DEFAULT ${expression}`, isRequired && 'NOT NULL');
}

function attributeDefinitionOf(attribute: Attribute): string {
  return `${identifier(attribute.name)} ${typeWithCollation(attribute)}`;
}

export function typeWithCollation({ type, collation }: Partial<Attribute>): string {
  return words(type, collation && `COLLATE ${collation}`);
}

export function withOptions(options: string[] = []): string {
  const quoted = options
    .toSorted()
    .map((option) => option.replace(/=(.*\W.*)/s, (_, value: string) => `=${literal(value)}`));
  return options.length > 0 ? `WITH (${quoted.join(', ')})` : '';
}

/** An item as `COMMENT ON`, `DROP` and `ALTER` name it, such as `TRIGGER audit ON customer`. */
export function subjectOf({ kind, name, parent = '', variety }: Fields): string {
  if (kind === 'function') return `${variety?.toUpperCase() ?? ''} ${name}`;
  if (kind === 'type')
    return `${variety === 'domain' || variety === 'collation' ? variety.toUpperCase() : 'TYPE'} ${identifier(name)}`;
  if (kind === 'column') return `COLUMN ${identifier(parent)}.${identifier(name)}`;
  if (kind === 'domain check') return `CONSTRAINT ${identifier(name)} ON DOMAIN ${identifier(parent)}`;
  const isOnTable = ['constraint', 'trigger', 'policy', 'rule'].includes(kind);
  return words(kind.toUpperCase(), identifier(name), isOnTable && `ON ${identifier(parent)}`);
}

export function words(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}
