/** What the text of ODCS 3 and of Bitol ODPS 1.0 allows, in a form that `conform` can walk and mend. */
import { type TSchema, Type } from 'typebox';
import { type Data, isMapping, type Mapping } from '../yaml/data.js';

export type Shape =
  | { words: string; schema: TSchema }
  | { each: Shape }
  | { fields: Record<string, Shape | false | undefined>; required?: string[]; isOpen?: boolean }
  /** The shape depends on the value. */
  | ((value: Data) => Shape);

const plain = (words: string, schema: TSchema): Shape => ({ words, schema });
const matching = (words: string, pattern: RegExp) => plain(words, Type.String({ pattern }));
const oneOf = (choices: string) => plain(`one of ${choices.replaceAll(' ', ', ')}`, { enum: choices.split(' ') });
const all = (names: string, shape: Shape) =>
  Object.fromEntries(
    names
      .split(' ')
      .filter(Boolean)
      .map((name) => [name, shape]),
  );
const list = (each: Shape): Shape => ({ each });
const having =
  (choose: (fields: Mapping) => Shape): Shape =>
  (value) =>
    choose(isMapping(value) ? value : {});

const any = plain('anything', Type.Unknown());
const text = plain('text', Type.String());
const flag = plain('true or false', Type.Boolean());
const number = plain('a number', Type.Number());
const whole = plain('a whole number', Type.Integer());
const size = plain('a whole number from 0', Type.Integer({ minimum: 0 }));
const positive = plain('a number above 0', Type.Number({ exclusiveMinimum: 0 }));
const scalar = plain('a single value', { not: { type: ['object', 'array'] } });
const mapping = plain('a mapping', Type.Object({}));
const pair = plain('two different numbers', Type.Array(Type.Number(), { minItems: 2, maxItems: 2, uniqueItems: true }));
const date = matching('a date', /^\d{4}-\d\d-\d\d$/);
const time = matching(
  'a date with a time and its zone',
  /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d(?::?\d\d)?)$/i,
);
const uri = matching('a URI', /^[a-z][\w+.-]*:[\w\-.~:/?#[\]@!$&'()*+,;=%]*$/i);
const REFERENCE = /^[a-z_]\w*\.[a-z_]\w*$|^(?:[\w./:-]+\.yaml#)?\/?[a-z_]\w*\/[\w-]+(?:\/[a-z_]\w*\/[\w-]+)*$/i;
const reference = matching('a reference such as orders.id', REFERENCE);
const references = plain(
  'a list of references such as orders.id',
  Type.Array(Type.String({ pattern: REFERENCE }), { minItems: 1 }),
);
const referencesLike = (value: Data | undefined) => (Array.isArray(value) ? references : reference);
const texts = (names: string) => all(names, text);

/** Of each type of server, the keys that it needs, and after the bar those that it may have. */
const SERVERS: Record<string, string> = {
  api: 'location',
  athena: 'stagingDir schema | catalog regionName',
  azure: 'location format | delimiter',
  bigquery: 'project dataset',
  databricks: 'catalog schema | host',
  denodo: 'host port | database',
  dremio: 'host port | schema',
  duckdb: 'database | schema',
  glue: 'account database | location format',
  db2: 'host port database | schema',
  kafka: 'host | format',
  kinesis: '| region format',
  local: 'path format',
  oracle: 'host port serviceName',
  presto: 'host | catalog schema',
  pubsub: 'project',
  trino: 'host port catalog schema',
  redshift: 'database schema | host region account',
  s3: 'location | endpointUrl format delimiter',
  sftp: 'location | format delimiter',
  snowflake: 'account database schema | host port warehouse',
  sqlserver: 'host database schema | port',
  ...Object.fromEntries(['clickhouse', 'mysql', 'synapse'].map((type) => [type, 'host port database'])),
  ...Object.fromEntries(
    ['cloudsql', 'postgres', 'postgresql', 'vertica'].map((type) => [type, 'host port database schema']),
  ),
  ...Object.fromEntries(['hive', 'impala', 'informix', 'zen'].map((type) => [type, 'host database | port'])),
  custom:
    '| account catalog database dataset delimiter endpointUrl format host location path port project region regionName schema serviceName stagingDir warehouse stream',
};
const OPERATORS = {
  ...all('mustBe mustNotBe', any),
  ...all('mustBeGreaterThan mustBeGreaterOrEqualTo mustBeLessThan mustBeLessOrEqualTo', number),
  ...all('mustBeBetween mustNotBeBetween', pair),
};

export const ODCS_VERSIONS = ['v3.0.0', 'v3.0.1', 'v3.0.2', 'v3.1.0', 'v3.2.0'];

/** 3.0 leaves most mappings open. What 3.2 has added is let through unchecked. */
export function odcsShape(version: string): Shape {
  const is31 = version >= 'v3.1.0';
  const is32 = version >= 'v3.2.0';
  const id = is31 && matching('letters, digits, "-" and "_"', /^[\w-]+$/);
  const record = (fields: Record<string, Shape | false>, ...required: string[]): Shape => ({
    fields: { id, ...fields },
    required,
    isOpen: !is31 || is32,
  });
  const customProperties = list(
    is31 ? record({ ...texts('property description'), value: any }, 'property', 'value') : record({ property: text }),
  );
  const authoritativeDefinitions = list(record(texts('url type description'), 'url', 'type'));
  const notes = { tags: list(text), customProperties, authoritativeDefinitions };
  const roles = list(
    record({ ...texts('role description access firstLevelApprovers secondLevelApprovers'), customProperties }, 'role'),
  );
  const members = list(
    record(
      { ...texts('username name description role replacedByUsername'), ...all('dateIn dateOut', date), ...notes },
      ...(is31 ? ['username'] : []),
    ),
  );
  const relationship = { type: oneOf('foreignKey'), customProperties };
  const linkOfProperty = having(({ to }) => ({
    fields: { ...relationship, to: referencesLike(to) },
    required: ['to'],
  }));
  const linkOfObject = having(({ from }) => ({
    fields: { ...relationship, ...all('from to', referencesLike(from)) },
    required: ['from', 'to'],
  }));

  const quality = list(
    having((rule) => {
      const type = rule.type ?? (is31 && rule.metric === undefined ? 'text' : 'library');
      const dimension = oneOf(
        `accuracy completeness conformity consistency coverage timeliness uniqueness${is31 ? '' : ' ac cp cf cs cv tm uq'}`,
      );
      const common = {
        id,
        ...notes,
        ...texts('businessImpact description method name schedule scheduler severity unit'),
        dimension,
        type: oneOf('text library sql custom'),
      };
      const [operator = 'mustBe'] = Object.keys(OPERATORS).filter((name) => rule[name] !== undefined);
      const operators = is31 ? { [operator]: OPERATORS[operator] } : OPERATORS;
      const needed = is31 ? [operator] : [];
      const library = is31
        ? {
            metric: oneOf('nullValues missingValues invalidValues duplicateValues rowCount'),
            rule: text,
            arguments: mapping,
          }
        : { rule: text };
      const isOpen = !is31 || is32;
      if (type === 'library')
        return {
          fields: { ...common, ...operators, ...library },
          required: [is31 ? 'metric' : 'rule', ...needed],
          isOpen,
        };
      if (type === 'sql')
        return { fields: { ...common, ...operators, query: text }, required: ['query', ...needed], isOpen };
      if (type === 'custom')
        return {
          fields: {
            ...common,
            engine: text,
            implementation: plain('text or a mapping', { type: ['string', 'object'] }),
          },
          required: ['engine', 'implementation'],
          isOpen,
        };
      return { fields: common, isOpen };
    }),
  );

  function optionsFor(type: Data | undefined): Shape {
    const bounds = (shape: Shape) => ({
      ...all('minimum maximum', shape),
      ...all('exclusiveMinimum exclusiveMaximum', is31 ? shape : flag),
    });
    const byType: Record<string, Record<string, Shape>> = {
      string: { ...all('minLength maxLength', size), ...texts('pattern format') },
      date: { ...bounds(text), format: text },
      ...Object.fromEntries(
        ['timestamp', 'time'].map((name) => [
          name,
          { ...bounds(text), ...texts('format defaultTimezone'), timezone: flag },
        ]),
      ),
      integer: { ...bounds(number), multipleOf: positive, format: oneOf('i8 i16 i32 i64 i128 u8 u16 u32 u64 u128') },
      number: { ...bounds(number), multipleOf: positive, format: oneOf('f32 f64') },
      object: { ...all('minProperties maxProperties', size), required: list(text) },
      array: { ...all('minItems maxItems', size), uniqueItems: flag },
    };
    // With no type, the standard applies the options of every type at once, which none can meet.
    const fields = type === undefined ? {} : Object.entries(byType).find(([name]) => name === type)?.[1];
    return fields ? { fields } : mapping;
  }

  const element = {
    id,
    ...texts('name physicalType description businessName'),
    ...notes,
    quality,
    ...(is32 && all('synonyms context', any)),
  };
  const property = (required: string[]): Shape =>
    having(({ logicalType }) => ({
      required,
      fields: {
        ...element,
        ...texts('classification encryptedName transformLogic transformDescription'),
        ...all('primaryKeyPosition partitionKeyPosition', whole),
        ...all('primaryKey required unique partitioned criticalDataElement', flag),
        transformSourceObjects: list(text),
        examples: list(any),
        physicalName: version >= 'v3.0.2' && text,
        logicalType: is32
          ? text
          : oneOf(`string date number integer object array boolean${is31 ? ' timestamp time' : ''}`),
        logicalTypeOptions: optionsFor(logicalType),
        properties: (required.length === 0 || (logicalType ?? 'object') === 'object') && list(property(['name'])),
        items: (logicalType ?? 'array') === 'array' && property([]),
        relationships: is31 && list(linkOfProperty),
        ...(is32 && all('enum semanticType map', any)),
      },
    }));
  const object = {
    ...element,
    ...texts('physicalName dataGranularityDescription'),
    logicalType: oneOf('object'),
    properties: list(property(['name'])),
    relationships: is31 && list(linkOfObject),
  };

  const server = having(({ type }) => {
    const keys = (Object.entries(SERVERS).find(([name]) => name === type)?.[1] ?? '').replace(
      'stagingDir',
      version >= 'v3.0.2' ? '$&' : 'staging_dir',
    );
    const [needed = '', optional = ''] = keys.split('|');
    const own = {
      ...texts(`${needed} ${optional}`),
      ...(/\bport\b/.test(keys) && { port: whole }),
      ...(!is31 &&
        ['azure', 's3', 'sftp'].some((name) => name === type) && { format: oneOf('parquet delta json csv') }),
      ...(/\blocation\b/.test(keys) && { location: type === 'custom' ? text : uri }),
    };
    const types = Object.keys(SERVERS).filter((name) => is31 || !['hive', 'impala', 'zen'].includes(name));
    const common = {
      ...texts('server description environment'),
      type: is32 ? text : oneOf(types.join(' ')),
      roles,
      customProperties,
    };
    return record({ ...common, ...own }, 'server', 'type', ...needed.split(' ').filter(Boolean));
  });

  return {
    required: ['apiVersion', 'kind', 'id', 'version', ...(is32 ? [] : ['status'])],
    fields: {
      ...texts('apiVersion kind id version name tenant status domain dataProduct slaDefaultElement'),
      ...notes,
      roles,
      contractCreatedTs: time,
      authoritativeDefinitions: version >= 'v3.0.1' && authoritativeDefinitions,
      context: is32 && any,
      description: {
        fields: { ...texts('usage purpose limitations'), customProperties, authoritativeDefinitions },
        isOpen: true,
      },
      schema: list({ fields: object, required: ['name'] }),
      servers: list(server),
      support: list(
        record(
          { ...texts('channel url description tool scope invitationUrl'), customProperties },
          'channel',
          ...(is31 ? [] : ['url']),
        ),
      ),
      price: record({ priceAmount: number, ...texts('priceCurrency priceUnit') }),
      team: (value) =>
        is31 && !Array.isArray(value) ? record({ ...texts('name description'), members, ...notes }) : members,
      slaProperties: list(
        record(
          { ...texts('property unit element driver description scheduler schedule'), ...all('value valueExt', scalar) },
          'property',
          'value',
        ),
      ),
    },
  };
}

export function odpsShape(): Shape {
  const record = (fields: Record<string, Shape>, ...required: string[]): Shape => ({ fields, required });
  const customProperties = list(record({ ...texts('property description'), value: any }, 'property', 'value'));
  const authoritativeDefinitions = list(record({ ...texts('type description'), url: uri }, 'type', 'url'));
  const notes = { tags: list(text), customProperties, authoritativeDefinitions };
  const members = list(
    record(
      { ...texts('username name description role replacedByUsername'), ...all('dateIn dateOut', date), ...notes },
      'username',
    ),
  );
  const sources = {
    sbom: list(record({ type: text, url: uri }, 'url')),
    inputContracts: list(record(texts('id version'), 'id', 'version')),
  };
  return {
    required: ['apiVersion', 'kind', 'id', 'status'],
    fields: {
      ...texts('apiVersion kind id name version status domain tenant'),
      ...notes,
      productCreatedTs: time,
      description: record({ ...texts('purpose limitations usage'), customProperties, authoritativeDefinitions }),
      inputPorts: list(record({ ...texts('name version contractId'), ...notes }, 'name', 'version', 'contractId')),
      outputPorts: list(
        record({ ...texts('name description type version contractId'), ...sources, ...notes }, 'name', 'version'),
      ),
      managementPorts: list(
        record({ ...texts('name content type channel description'), url: uri, ...notes }, 'name', 'content'),
      ),
      support: list(
        record(
          { ...texts('channel description tool scope'), ...all('url invitationUrl', uri), ...notes },
          'channel',
          'url',
        ),
      ),
      team: record({ ...texts('name description'), members, ...notes }),
    },
  };
}
