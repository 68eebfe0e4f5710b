/** What descriptors and entities share. These schemas guide an editor, so they stay open: `check` is the judge. */
import { type TOptional, type TSchema, Type } from 'typebox';
import { Trigger } from '../descriptors/trigger.js';

/** YAML reads `1.0` as a number, and we read it as it is spelt. */
export function text(description: string, examples?: string[]): TOptional {
  return Type.Optional(Type.Unsafe({ type: ['string', 'number', 'null'], description, examples }));
}

export function flag(description: string): TOptional {
  return Type.Optional(Type.Unsafe({ type: ['boolean', 'null'], description }));
}

export function list(description: string, items: TSchema = { type: 'string' }): TOptional {
  return Type.Optional(Type.Unsafe({ type: ['array', 'null'], description, items }));
}

export function mapping(description: string, properties: Record<string, TSchema> = {}): TOptional {
  return Type.Optional(Type.Unsafe({ type: ['object', 'null'], description, properties }));
}

const Tags = list('Words or business concepts', {
  type: ['object', 'string'],
  properties: { tagFQN: text("The tag's full name") },
});

const Column = Type.Object({
  name: text('As it is in the data'),
  dataType: text('Its type', ['VARCHAR', 'TEXT', 'INT', 'BIGINT', 'DECIMAL', 'BOOLEAN', 'DATE', 'TIMESTAMP', 'JSON']),
  description: text('What it means'),
  constraint: text('What every row keeps', ['PRIMARY_KEY', 'NOT_NULL', 'UNIQUE', 'NULL']),
  dataLength: text('The most characters that it holds'),
  precision: text('All the digits of a decimal'),
  scale: text('The digits after the point'),
  mask: text('In an output port: how it is shown to readers who may not see it as it is', ['hide', 'hash', 'partial']),
  tags: Tags,
  children: list('The columns nested in it', { type: 'object' }),
});

const DataContract = Type.Unsafe({
  type: ['object', 'string', 'null'],
  description: 'Columns and service levels, a whole ODCS document, or the path of a file with one',
  properties: {
    schema: list('Its columns', Column),
    SLA: mapping('Its service levels', {
      intervalOfChange: text('How often the data changes', ['1h', '1d']),
      timeliness: text('How old the data may be', ['1h', '1d']),
      upTime: text('How much of the time it can be read', ['99.9%']),
    }),
    quality: list('Quality rules, as in ODCS', { type: 'object' }),
  },
});

const shared = {
  name: text('What people call it'),
  description: text('What it is for'),
  version: text('Three numbers', ['1.0.0']),
  useCaseTemplateId: text('The template that it was made from'),
  infrastructureTemplateId: text('Chooses the tech adapter that provisions it', ['urn:dmb:itm:postgres:1']),
  shoppable: flag("Whether access to it can be asked for. By default, its type's"),
  tags: Tags,
  specific: mapping('What its tech adapter needs'),
};

export const productFields = {
  ...shared,
  dataProductOwner: text('Who answers for it', ['user:', 'group:']),
  email: text('Where consumers can write to'),
};

export const componentFields = {
  ...shared,
  dependsOn: list('The ids of components of this product that are provisioned before it'),
  readsFrom: list('The ids of the output ports and resources that it takes data from'),
  trigger: mapping('When a workload runs', Trigger.properties),
  consumable: flag("Whether consumers can read it. By default, its type's"),
  dataContract: Type.Optional(DataContract),
  sampleData: mapping('Shown in the marketplace', { columns: list('Their names'), rows: list('Values', {}) }),
  __dataContractEnabled: flag('Marks a contract for guardians to watch'),
};
