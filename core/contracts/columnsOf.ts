import { listOf } from '../catalog/entity.js';
import { isMapping, type Mapping, textOf, valueAt } from '../yaml/data.js';
import { isEmbedded } from './contractOf.js';
import { compact, customOf, mappingsIn } from './standards.js';

const DATA_TYPES = { string: 'STRING', integer: 'BIGINT', number: 'NUMERIC', object: 'STRUCT' };

/**
 * A component's columns as Witboost writes them, even if its contract is ODCS. Several objects become nested columns.
 * `untyped` is the logical type of a column that states none.
 */
export function columnsOf(component: Mapping, untyped = 'string'): Mapping[] {
  const schema = listOf(valueAt(component.dataContract, 'schema')).filter(isMapping);
  if (!isEmbedded(component)) return schema;
  return (schema.length === 1 ? mappingsIn(schema[0]?.properties) : schema).map((it) => columnOf(it, untyped));
}

function columnOf(property: Mapping, untyped: string): Mapping {
  const { name, physicalName = name, description, tags, primaryKey, required, unique, items, properties } = property;
  const logicalType = textOf(property.logicalType) ?? (properties ? 'object' : untyped);
  const [, base, first, second] =
    /^([a-z][\w ]*?) *(?:\((\d+)(?:, *(\d+))?\))?$/i.exec(textOf(property.physicalType) ?? '') ?? [];
  const [size, scale] = [first, second].map((it) => (it === undefined ? undefined : Number(it)));
  return compact({
    name: physicalName,
    description,
    tags,
    mask: customOf(property, 'mask'),
    dataType: (base ?? textOf(valueAt(DATA_TYPES, logicalType)) ?? logicalType).toUpperCase(),
    constraint:
      primaryKey === true ? 'PRIMARY_KEY' : required === true ? 'NOT_NULL' : unique === true ? 'UNIQUE' : undefined,
    ...(/char/i.test(base ?? '')
      ? { dataLength: size ?? valueAt(property.logicalTypeOptions, 'maxLength') }
      : { precision: size ?? customOf(property, 'precision'), scale: scale ?? customOf(property, 'scale') }),
    arrayDataType: isMapping(items) ? columnOf(items, untyped).dataType : undefined,
    children: mappingsIn(properties ?? valueAt(items, 'properties')).map((it) => columnOf(it, untyped)),
  });
}
