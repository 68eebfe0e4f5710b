/** From the objects of an ODCS contract to tables. */
import type { Component, Fields, Promised } from '../../../adapters-sdk/index.js';
import { typeOf } from './columns.js';
import { fieldsOf, listOf, statedAmong, textOf, textsOf } from './fields.js';
import type { ForeignKey, ListedTable } from './listedTable.js';
import { isTypeName } from './nativeTypes.js';

/** Names from other engines. Any other `physicalType` is PostgreSQL's to read. */
const FOREIGN_TYPES =
  /^(?:tinyint|byteint|long|double|number|string|mediumtext|enum|datetime|timestampz|bytes|binary|varbinary|blob|map|struct)$/i;

const LOGICAL_TYPES: Partial<Record<string, string>> = {
  string: 'text',
  integer: 'bigint',
  number: 'numeric',
  boolean: 'boolean',
  date: 'date',
  time: 'time',
  timestamp: 'timestamp',
  object: 'jsonb',
};
const FORMATS: Partial<Record<string, string>> = {
  'integer i8': 'smallint',
  'integer i16': 'smallint',
  'integer i32': 'integer',
  'number f32': 'real',
  'number f64': 'double precision',
};

export function isOdcs({ dataContract }: Component): boolean {
  const { kind, schema } = fieldsOf(dataContract);
  return (
    kind === 'DataContract' ||
    listOf(schema)
      .map(fieldsOf)
      .some((it) => it.properties && !it.dataType)
  );
}

export function fromOdcs({ dataContract }: Component): ListedTable[] {
  const objects = listOf(fieldsOf(dataContract).schema).map(fieldsOf);
  return objects.map((object) => tableOf(object, objects));
}

function tableOf(object: Fields, objects: Fields[]): ListedTable {
  const properties = propertiesOf(object);
  const keys = properties.filter(({ primaryKey }) => primaryKey === true);
  const positionOf = ({ primaryKeyPosition }: Fields) =>
    Number(primaryKeyPosition) > 0 ? Number(primaryKeyPosition) : Infinity;
  const relationships = [
    ...listOf(object.relationships).map(fieldsOf),
    ...properties.flatMap((property) =>
      listOf(property.relationships).map((it) => ({ ...fieldsOf(it), from: textOf(property.name) })),
    ),
  ];
  const physicalType = textOf(object.physicalType) ?? 'table';

  return {
    name: nameOf(object),
    columns: properties.map((property) => ({
      name: nameOf(property),
      type: columnTypeOf(property),
      isRequired: property.required === true || property.primaryKey === true,
      default: property.default ?? customOf(property, 'default'),
    })),
    primaryKey: keys.toSorted((a, b) => positionOf(a) - positionOf(b) || 0).map(nameOf),
    isKeyOrdered: keys.some((key) => positionOf(key) < Infinity),
    unique: properties
      .filter((property) => property.unique === true && !(keys.length === 1 && keys[0] === property))
      .map((property) => [nameOf(property)]),
    foreignKeys: relationships.map((relationship) => foreignKeyOf(relationship, object, objects)),
    unenforced: [
      ...properties.flatMap(unenforcedOf),
      ...statedAmong(object, ['quality']),
      ...(physicalType.toLowerCase() === 'table' ? [] : [`the physicalType ${physicalType}`]),
    ],
  };
}

/** The relationship that a promise states, if it is one and stays within its contract's file. */
export function foreignKeyIn(component: Component, { object, column, source }: Promised): ForeignKey | undefined {
  const relationship = fieldsOf(source?.relationship);
  const targets = textsOf(relationship.to);
  if (targets.length === 0 || targets.some((reference) => reference.includes('#'))) return undefined;
  const objects = listOf(fieldsOf(component.dataContract).schema).map(fieldsOf);
  const holder = objects.find((it) => nameOf(it) === object) ?? {};
  return foreignKeyOf({ ...relationship, from: column ?? relationship.from }, holder, objects);
}

/** A reference is `object.property`, or a path of ids such as `schema/books/properties/id`. */
function foreignKeyOf({ from, to }: Fields, object: Fields, objects: Fields[]): ForeignKey {
  const pathsOf = (references: unknown) =>
    textsOf(references).map((it) => it.replace('/properties/', '.').split(/[./]/));
  const find = (among: Fields[], name = '') => among.find((it) => it.id === name || it.name === name) ?? { name };
  const columnsIn = (holder: Fields, references: unknown) =>
    pathsOf(references).map((path) => nameOf(find(propertiesOf(holder), path.at(-1))));
  const isElsewhere = textsOf(to).some((reference) => reference.includes('#'));
  const target = isElsewhere ? { name: textsOf(to)[0] } : find(objects, pathsOf(to)[0]?.at(-2));
  return { columns: columnsIn(object, from), table: nameOf(target), references: columnsIn(target, to) };
}

function columnTypeOf(property: Fields): string | undefined {
  const physical = textOf(property.physicalType)?.trim().replaceAll(/\s+/g, ' ');
  const logical = textOf(property.logicalType)?.toLowerCase() ?? (property.properties ? 'object' : 'string');
  const { maxLength, format, timezone } = fieldsOf(property.logicalTypeOptions);
  if (/^array(?:<.*>)?$/i.test(physical ?? logical)) {
    const element = columnTypeOf({ physicalType: /<(.*)>/.exec(physical ?? '')?.[1], ...fieldsOf(property.items) });
    return element && `${element}[]`;
  }

  const length = Number.isInteger(maxLength) ? `(${Number(maxLength)})` : undefined;
  const precision = [customOf(property, 'precision'), customOf(property, 'scale')].filter((it) => Number.isInteger(it));
  const [, base = '', size = ''] = /^(\w+) ?(\(.*\))?(?:<.*>)?$/.exec(physical ?? '') ?? [];
  const foreign = FOREIGN_TYPES.test(base) ? typeOf({ name: '', dataType: base }) : undefined;
  const type =
    physical === undefined
      ? (FORMATS[`${logical} ${textOf(format) ?? ''}`] ??
        LOGICAL_TYPES[logical] ??
        typeOf({ name: '', dataType: logical }))
      : (foreign ?? physical);
  if (type === undefined || !isTypeName(type + (foreign ? size : ''))) return undefined;

  if (type === 'text' && (physical === undefined || foreign))
    return size || length ? `varchar${size || (length ?? '')}` : type;
  if (/^(?:varchar|character varying)$/i.test(type)) return `varchar${length ?? ''}`;
  if (/^char(?:acter)?$/i.test(type)) return length ? `char${length}` : 'varchar';
  if (/^(?:numeric|decimal)$/i.test(type))
    return `numeric${size || (precision.length > 0 ? `(${precision.map(Number).join(',')})` : '')}`;
  return physical === undefined && timezone === true && type.startsWith('time') ? `${type}tz` : type;
}

function unenforcedOf(property: Fields): string[] {
  const options = fieldsOf(property.logicalTypeOptions);
  const type = columnTypeOf(property) ?? '';
  const enforced = [
    Number(/char.*\( ?(\d+)/i.exec(type)?.[1]) <= Number(options.maxLength) && 'maxLength',
    /^[if]\d+$/.test(textOf(options.format) ?? '') && 'format',
    /tz$|with time zone/i.test(type) && 'timezone',
  ];
  return [
    ...statedAmong(options, Object.keys(options)).filter((option) => !enforced.includes(option)),
    ...statedAmong(property, ['quality', 'partitioned', 'enum', 'properties', 'encryptedName']),
  ].map((rule) => `${rule} of "${nameOf(property)}"`);
}

function propertiesOf({ properties }: Fields): Fields[] {
  return listOf(properties).map(fieldsOf);
}

export function nameOf({ physicalName, name }: Fields): string {
  return textOf(physicalName) ?? textOf(name) ?? '';
}

export function customOf({ customProperties }: Fields, name: string): unknown {
  return listOf(customProperties)
    .map(fieldsOf)
    .find(({ property }) => property === name)?.value;
}
