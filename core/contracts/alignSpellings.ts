import { isMapping, type Mapping, textOf, valueAt, without } from '../yaml/data.js';
import { comparePhysicalTypes } from './physicalTypes.js';
import { customOf, logicalTypeOf, mappingsIn } from './standards.js';

const SIZE_PROPERTIES = ['precision', 'scale'];

/** Two versions of a column, rewritten so that another way of stating the same type does not count as a change. */
export function alignSpellings(before: Mapping, after: Mapping): { before: Mapping; after: Mapping } {
  const old = withSizesInType(before, after);
  const fresh = withSizesInType(after, before);
  const oldType = textOf(old.physicalType);
  const freshType = textOf(fresh.physicalType);
  if (!oldType || !freshType || comparePhysicalTypes(oldType, freshType) === 'both')
    return { before: old, after: fresh };

  // A logical type that only follows from the physical one has nothing to add.
  const isDerived = old.logicalType === logicalTypeOf(oldType) && fresh.logicalType === logicalTypeOf(freshType);
  return { before: old, after: isDerived ? { ...fresh, logicalType: old.logicalType } : fresh };
}

/** `varchar` with a `maxLength` of 12 is `varchar(12)`, if that is how the other version writes it. */
function withSizesInType(column: Mapping, other: Mapping): Mapping {
  const type = textOf(column.physicalType);
  const sizes = sizesBesideType(column);
  const isOtherSized = textOf(other.physicalType)?.includes('(') === true;
  if (!type || type.includes('(') || sizes.length === 0 || !isOtherSized) return column;

  const sized = { ...column, physicalType: `${type}(${sizes.join(',')})` };
  if (sizesBesideType(other).length > 0) return sized;
  const { logicalTypeOptions: options, customProperties } = column;
  return {
    ...sized,
    logicalTypeOptions: isMapping(options) ? without(options, 'maxLength') : options,
    customProperties: mappingsIn(customProperties).filter((it) => !SIZE_PROPERTIES.includes(textOf(it.property) ?? '')),
  };
}

function sizesBesideType(column: Mapping): string[] {
  const length = textOf(valueAt(column.logicalTypeOptions, 'maxLength'));
  if (length !== undefined) return [length];
  const [precision, scale] = SIZE_PROPERTIES.map((name) => textOf(customOf(column, name)));
  return precision === undefined ? [] : [precision, scale ?? []].flat();
}
