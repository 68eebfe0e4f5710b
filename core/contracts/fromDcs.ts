/** The Data Contract Specification as ODCS 3.1. What has no counterpart becomes a custom property. */
import { listOf } from '../catalog/entity.js';
import { InputError } from '../errors.js';
import { type Data, entriesOf, isMapping, type Mapping, textOf, valueAt } from '../yaml/data.js';
import { asCustom, compact, logicalTypeOf } from './standards.js';

const DEEPEST = 50;
const MOST_FIELDS = 200_000;
const LEVEL_VALUES = ['percentage', 'period', 'threshold', 'interval', 'responseTime', 'cron'];

export function fromDcs(document: Mapping): Mapping {
  const {
    dataContractSpecification,
    id,
    info,
    terms,
    models,
    servers,
    servicelevels,
    tags,
    links,
    definitions,
    ...rest
  } = document;
  const { title, version, status = 'active', owner, description: purpose, contact, ...about } = fieldsOf(info);
  const { usage, limitations, ...conditions } = fieldsOf(terms);
  const propertyOf = fieldReader(document);
  return compact({
    apiVersion: 'v3.1.0',
    kind: 'DataContract',
    id,
    name: title,
    version: textOf(version),
    status,
    tags,
    description: compact({ purpose, usage, limitations }),
    team: compact({ name: owner, customProperties: asCustom({ contact }) }),
    schema: named(models).map(([name, model]) => objectOf(name, model, propertyOf)),
    servers: named(servers).map(([server, { roles, ...fields }]) => ({
      server,
      ...fields,
      roles:
        roles &&
        listOf(roles)
          .map(fieldsOf)
          .map(({ name: role, ...others }) => ({ role, ...others })),
    })),
    slaProperties: named(servicelevels).map(([property, level]) =>
      compact({
        property,
        value: LEVEL_VALUES.map((key) => level[key]).find(Boolean) ?? 'unspecified',
        element: level.timestampField ?? level.sourceTimestampField,
        description: level.description,
      }),
    ),
    authoritativeDefinitions: linksOf(links),
    customProperties: [
      ...asCustom(about, 'info.'),
      ...asCustom(conditions, 'terms.'),
      ...named(servicelevels).flatMap(([name, level]) => asCustom(restOfLevel(level), `servicelevels.${name}.`)),
      ...asCustom({ ...rest, definitions }),
    ],
  });
}

function restOfLevel({ description, timestampField, sourceTimestampField, ...level }: Mapping): Mapping {
  return { ...level, [LEVEL_VALUES.find((key) => level[key]) ?? '']: undefined };
}

function objectOf(name: string, model: Mapping, propertyOf: ReturnType<typeof fieldReader>): Mapping {
  const { type: physicalType, title: businessName, description, fields, primaryKey, quality, ...rest } = model;
  const properties = named(fields).map(([field, value]) => {
    const place = listOf(primaryKey).indexOf(field) + 1;
    return { name: field, ...propertyOf(value, 0), ...(place > 0 && { primaryKey: true, primaryKeyPosition: place }) };
  });
  return compact({
    name,
    logicalType: 'object',
    physicalType,
    businessName,
    description,
    properties,
    quality: rulesOf(quality),
    customProperties: asCustom(rest),
  });
}

function fieldReader(document: Mapping) {
  let count = 0;

  /** A reference to another file or to a URL is kept, and never followed. */
  function resolved(field: Mapping, depth: number): Mapping {
    const { $ref, ...own } = field;
    if (depth > DEEPEST || count++ > MOST_FIELDS)
      throw new InputError('The definitions refer to each other without end', { fix: 'Break the circle of $ref.' });
    if (typeof $ref !== 'string' || !$ref.startsWith('#/')) return field;
    const target = valueAt(document, ...$ref.slice(2).split('/'));
    if (isMapping(target)) return { ...resolved(target, depth + 1), ...own };
    throw new InputError(`The reference "${$ref}" leads nowhere`, {
      fix: 'Add that definition, or correct the reference.',
    });
  }

  return function propertyOf(field: Mapping, depth: number): Mapping {
    const {
      type,
      title,
      description,
      required,
      unique,
      primary,
      primaryKey = primary,
      classification,
      tags,
      ...others
    } = resolved(field, depth);
    const {
      example,
      examples = example,
      references,
      fields,
      items,
      links,
      quality,
      enum: values,
      ...constraints
    } = others;
    const { minLength, maxLength, pattern, format, minimum, maximum, exclusiveMinimum, exclusiveMaximum, ...rest } =
      constraints;
    const allowed = values
      ? [{ type: 'library', metric: 'invalidValues', arguments: { validValues: values }, mustBe: 0 }]
      : [];
    return compact({
      logicalType: logicalTypeOf(textOf(type)),
      physicalType: type,
      businessName: title,
      description,
      required,
      unique,
      primaryKey,
      classification,
      tags,
      logicalTypeOptions: compact({
        minLength,
        maxLength,
        pattern,
        format,
        minimum,
        maximum,
        exclusiveMinimum,
        exclusiveMaximum,
      }),
      examples: listOf(examples),
      relationships: listOf(references).map((to) => ({ to })),
      properties: named(fields).map(([name, child]) => ({ name, ...propertyOf(child, depth + 1) })),
      items: isMapping(items) ? propertyOf(items, depth + 1) : undefined,
      authoritativeDefinitions: linksOf(links),
      quality: [...allowed, ...rulesOf(quality)],
      customProperties: asCustom(rest),
    });
  };
}

function rulesOf(quality: Data | undefined): Mapping[] {
  return listOf(quality)
    .map(fieldsOf)
    .map(({ mustBeGreaterThanOrEqualTo, mustBeLessThanOrEqualTo, ...rule }) => {
      return compact({
        mustBeGreaterOrEqualTo: mustBeGreaterThanOrEqualTo,
        mustBeLessOrEqualTo: mustBeLessThanOrEqualTo,
        ...rule,
      });
    });
}

function linksOf(links: Data | undefined): Mapping[] {
  return entriesOf(fieldsOf(links)).map(([type, url]) => ({ type, url }));
}

function fieldsOf(value: Data | undefined): Mapping {
  return isMapping(value) ? value : {};
}

function named(value: Data | undefined): [string, Mapping][] {
  return entriesOf(fieldsOf(value)).map(([name, item]) => [name, fieldsOf(item)]);
}
