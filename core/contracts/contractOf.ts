/** A component's contract as ODCS, whichever way it is written. Diffs, guardians and exports all read this. */
import { listOf } from '../catalog/entity.js';
import { shortNameOf } from '../urn.js';
import { type Data, isMapping, type Mapping, textOf, valueAt, without } from '../yaml/data.js';
import { asCustom, compact, logicalTypeOf, mappingsIn, standardOf } from './standards.js';

const SERVICE_LEVELS = { intervalOfChange: 'frequency', timeliness: 'latency', upTime: 'availability' };

/** Whether it is marked as a contract that a guardian watches. Witboost's own examples misspell the flag. */
export function isMarkedContract(fields: Mapping): boolean {
  return (fields.__dataContractEnabled ?? fields.__dataContractEnabed) === true;
}

export function isEmbedded({ dataContract }: Mapping): boolean {
  return (
    standardOf(dataContract) === 'odcs' ||
    mappingsIn(valueAt(dataContract, 'schema')).some((it) => it.properties && !it.dataType)
  );
}

export function contractOf(component: Mapping): Mapping {
  const given = isMapping(component.dataContract) ? component.dataContract : { text: component.dataContract };
  const head = {
    apiVersion: 'v3.1.0',
    kind: 'DataContract',
    id: textOf(component.id) ?? textOf(component.name),
    version: textOf(component.version) ?? '0.0.0',
  };
  if (!isEmbedded(component)) return compact({ ...head, ...ofNative(component, given) });

  const { description } = given;
  const singular = isMapping(description) && description.limitation !== undefined;
  const mended = singular
    ? { description: { limitations: description.limitation, ...without(description, 'limitation') } }
    : {};
  return { ...head, ...(given.apiVersion === undefined && { status: 'active' }), ...given, ...mended };
}

export function statusOf(status: Data | undefined): string {
  const name = textOf(status)?.toLowerCase() ?? 'active';
  return name === 'published' ? 'active' : name;
}

function ofNative(component: Mapping, { schema, SLA, quality, endpoint, ...rest }: Mapping): Mapping {
  const agreement =
    [component, rest].flatMap((it) => [it.dataSharingAgreement, it.dataSharingAgreements]).find(isMapping) ?? {};
  const { purpose, intendedUsage: usage, limitations, ...terms } = agreement;
  const name = shortNameOf(textOf(component.id) ?? textOf(component.name) ?? 'data').replace(/.*:/, '');
  const levels = { retention: component.retentionTime, ...(isMapping(SLA) ? SLA : {}) };
  const place = compact({ platform: component.platform, technology: component.technology, endpoint });
  return {
    name: textOf(component.name),
    status: statusOf(component.status),
    description: compact({ purpose, usage, limitations }),
    tags: tagNamesOf(component),
    schema: [
      compact({
        name,
        logicalType: 'object',
        description: component.description,
        properties: mappingsIn(schema).map(propertyOf),
        quality,
      }),
    ],
    slaProperties: asCustom(levels).map(({ property, value }) => ({
      property: valueAt(SERVICE_LEVELS, textOf(property) ?? '') ?? property,
      value,
    })),
    servers: Object.keys(place).length > 0 ? [{ server: name, type: 'custom', customProperties: asCustom(place) }] : [],
    customProperties: [
      ...asCustom({
        ...without(rest, 'dataSharingAgreement', 'dataSharingAgreements'),
        schema: Array.isArray(schema) ? schema.filter((it) => !isMapping(it)) : schema,
        SLA: isMapping(SLA) ? undefined : SLA,
        retentionTime: valueAt(SLA, 'retention') === undefined ? undefined : component.retentionTime,
      }),
      ...asCustom(terms, 'dataSharingAgreement.'),
    ],
  };
}

function propertyOf(column: Mapping): Mapping {
  const {
    name,
    dataType,
    dataLength,
    constraint,
    children,
    arrayDataType,
    description,
    displayName,
    quality,
    tags,
    ...rest
  } = column;
  const { enum: listed, allowedValues = listed, pattern, minimum, maximum, ...custom } = rest;
  const physicalType = textOf(dataType);
  const rule = textOf(constraint)?.toUpperCase().replace(' ', '_') ?? 'NULL';
  const logicalType = logicalTypeOf(physicalType);
  const properties = mappingsIn(children).map(propertyOf);
  const elementType = textOf(arrayDataType);
  const allowed =
    allowedValues == null
      ? []
      : [{ type: 'library', metric: 'invalidValues', arguments: { validValues: allowedValues }, mustBe: 0 }];
  return compact({
    name: textOf(name),
    logicalType,
    physicalType,
    description,
    businessName: displayName,
    tags: tagNamesOf({ tags }),

    primaryKey: rule === 'PRIMARY_KEY' || undefined,
    required: rule === 'NOT_NULL' || undefined,
    unique: rule === 'UNIQUE' || undefined,
    logicalTypeOptions: compact({
      maxLength: logicalType === 'string' ? dataLength : undefined,
      pattern,
      minimum,
      maximum,
    }),
    ...(logicalType === 'array'
      ? { items: compact({ logicalType: logicalTypeOf(elementType), physicalType: elementType, properties }) }
      : { properties }),
    quality: [...allowed, ...listOf(quality)],
    customProperties: asCustom({
      ...custom,
      dataLength: logicalType === 'string' ? undefined : dataLength,
      constraint: ['NULL', 'PRIMARY_KEY', 'NOT_NULL', 'UNIQUE'].includes(rule) ? undefined : constraint,
    }),
  });
}

export function tagNamesOf({ tags }: Mapping): string[] {
  return listOf(tags).flatMap((tag) => textOf(valueAt(tag, 'tagFQN') ?? tag) ?? []);
}
