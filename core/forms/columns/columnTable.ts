import { type FormSchema, optionsOf } from '../form.js';
import { textFrom } from '../values.js';

/** The `ui:field` that stands for a whole table of columns. */
export const COLUMN_EDITOR = 'ColumnEditor';

const DATA_TYPES = [
  ...['TEXT', 'VARCHAR', 'CHAR', 'SMALLINT', 'INT', 'BIGINT', 'DECIMAL', 'DOUBLE', 'BOOLEAN'],
  ...['DATE', 'TIME', 'TIMESTAMP', 'TIMESTAMPZ', 'UUID', 'JSON', 'BINARY', 'ARRAY'],
];

/** What a column may say about its `dataType`, and is wrong for any other. */
export const TYPE_DETAILS = [
  'dataLength',
  'precision',
  'scale',
  'arrayDataType',
  'postgresType',
  'dataTypeDisplay',
  'children',
];

function forTypes(types: string[], properties: Record<string, FormSchema>): FormSchema {
  return { if: { required: ['dataType'], properties: { dataType: { enum: types } } }, then: { properties } };
}

/** A column as a data contract's `schema` has it. */
const COLUMN: FormSchema = {
  type: 'object',
  required: ['name', 'dataType'],
  properties: {
    name: { title: 'Name', type: 'string' },
    dataType: { title: 'Type', type: 'string', enum: DATA_TYPES, default: 'TEXT' },
    constraint: { title: 'Constraint', type: 'string', enum: ['PRIMARY_KEY', 'NOT_NULL', 'UNIQUE'] },
    default: { title: 'Default (SQL)', type: 'string' },
    description: { title: 'Description', type: 'string' },
  },
  allOf: [
    forTypes(['VARCHAR', 'CHAR'], { dataLength: { title: 'Length', type: 'integer', minimum: 1 } }),
    forTypes(['DECIMAL'], {
      precision: { title: 'Precision', type: 'integer', minimum: 1 },
      scale: { title: 'Scale', type: 'integer', minimum: 0 },
    }),
    forTypes(['ARRAY'], {
      arrayDataType: { title: 'Item type', type: 'string', enum: DATA_TYPES.filter((type) => type !== 'ARRAY') },
    }),
  ],
};

/** What a row may say about its change. These go into the answer that `migrateField` names, and not into the column. */
export const MIGRATION_CELLS = {
  renamedFrom: { title: 'Renamed from', type: 'string', 'ui:widget': 'hidden' },
  backfill: {
    title: 'Fill empty values with (SQL)',
    type: 'string',
    'ui:widget': 'hidden',
    'ui:placeholder': "'standard'",
  },
  using: {
    title: 'Convert values with (SQL)',
    type: 'string',
    'ui:widget': 'hidden',
    'ui:placeholder': 'amount / 100.0',
  },
} satisfies Record<string, FormSchema>;

/** The answer in which a column editor records renames, backfills and conversions, if it does. */
export function migrateFieldOf(field: FormSchema): string | undefined {
  return field.holdsColumns === true ? textFrom(optionsOf(field).migrateField) : undefined;
}

export function columnTableOf(field: FormSchema): FormSchema {
  const { items = COLUMN } = field;
  const table = { ...field, items, type: 'array', 'ui:ArrayFieldTemplate': 'ArrayTableTemplate', holdsColumns: true };
  if (migrateFieldOf(table) === undefined) return table;
  return { ...table, items: { ...items, properties: { ...items.properties, ...MIGRATION_CELLS } } };
}
