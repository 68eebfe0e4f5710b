/**
 * Products for the PostgreSQL adapter, as their teams wrote them for the release. Each has a storage `store`, whose
 * main table is `table`. `earlier` is deployed first, and `rows` is what an application writes after that. A workload
 * here never writes the rows that are compared, since it would put back what a deployment has lost.
 */

const id = { name: 'id', dataType: 'INT', constraint: 'PRIMARY_KEY' };
const text = (name) => ({ name, dataType: 'TEXT' });
const storage = (specific, schema, more = {}) => ({ specific, dataContract: { schema, ...more } });
const port = (fields = {}) => ({ kind: 'outputport', needs: ['store'], ...fields });

const keys = {
  name: 'keys',
  title: 'column lists with composite keys',
  table: 'stock',
  sketch: {
    store: storage(
      {
        table: 'stock',
        unique: [['shelf', 'aisle']],
        tables: [{ name: 'Moves', schema: [id, text('to'), text('From')], unique: [['to', 'From']] }],
      },
      [
        { name: 'warehouse', dataType: 'VARCHAR', dataLength: 10, constraint: 'PRIMARY_KEY' },
        { name: 'article', dataType: 'BIGINT', constraint: 'PRIMARY_KEY' },
        { name: 'barcode', dataType: 'CHAR', dataLength: 4, constraint: 'UNIQUE', notNull: true },
        { name: 'shelf', dataType: 'SMALLINT' },
        { name: 'aisle', dataType: 'SMALLINT' },
        { name: 'price', dataType: 'DECIMAL', precision: 8, scale: 2, constraint: 'NOT_NULL' },
        { name: 'labels', dataType: 'ARRAY', arrayDataType: 'TEXT' },
      ],
    ),
  },
  rows: `INSERT INTO stock VALUES ('north', 1, 'a001', 1, 2, 9.5, '{new}'), ('south', 1, 'a002', 2, 1, 10, NULL);
    INSERT INTO "Moves" VALUES (1, 'south', 'north')`,
};

const kept = {
  name: 'kept',
  title: 'a kept column and a kept table',
  table: 'people',
  earlier: {
    store: storage({ table: 'people', tables: [{ name: 'visits', schema: [id, text('place')] }] }, [
      id,
      { name: 'fax', dataType: 'TEXT', constraint: 'NOT_NULL' },
      text('name'),
    ]),
  },
  sketch: { store: storage({ table: 'people' }, [id, text('name')]) },
  rows: `INSERT INTO people VALUES (1, '555-01', 'Ada'), (2, '555-02', 'Bo'); INSERT INTO visits VALUES (1, 'Turin')`,
};

function shipments() {
  const properties = [
    { name: 'region', logicalType: 'string', primaryKey: true, primaryKeyPosition: 1 },
    { name: 'number', logicalType: 'integer', primaryKey: true, primaryKeyPosition: 2 },
    { name: 'code', logicalType: 'string', physicalType: 'varchar(8)', required: true, unique: true },
    { name: 'carrier', logicalType: 'string', logicalTypeOptions: { maxLength: 5 } },
    { name: 'sent', physicalName: 'sent_at', logicalType: 'timestamp', logicalTypeOptions: { timezone: true } },
    { name: 'seen_at', logicalType: 'timestamp', physicalType: 'timestamptz' },
  ];
  const schema = [{ name: 'shipments', physicalName: 'shipments_v1', properties }];
  const head = { apiVersion: 'v3.1.0', kind: 'DataContract', id: 'shipments', version: '1.0.0', status: 'active' };
  return { store: { dataContract: { ...head, schema } }, shipped: port() };
}

/** The release named the table after its component. Today's code gives it the name of its object. */
const odcs = {
  name: 'odcs',
  title: 'an ODCS contract whose object has another name',
  table: 'store',
  sketch: shipments(),
  rows: `INSERT INTO store VALUES ('eu', 1, 'A1', 'Post', '2026-03-29 02:30', '2026-03-29 02:30+02'),
    ('eu', 2, 'A2', NULL, NULL, NULL)`,
};

const namedOdcs = {
  name: 'namedodcs',
  title: 'the same contract with a workload that names the table as the release did',
  table: 'store',
  sketch: {
    ...shipments(),
    count: { kind: 'workload', needs: ['store'], specific: { sql: 'SELECT count(*) FROM store' } },
  },
  rows: odcs.rows,
};

const brokenOdcs = {
  ...namedOdcs,
  name: 'brokenodcs',
  title: 'a value over a length of ODCS, which the release ignored',
  rows: `INSERT INTO store (region, number, code, carrier) VALUES ('eu', 1, 'A1', 'Post'), ('eu', 2, 'A2', 'A longer name')`,
};

function ticketsWith(initialState) {
  const tableConstraints = [
    { constraintType: 'UNIQUE', columns: ['title'] },
    { constraintType: 'FOREIGN_KEY', columns: ['team'], referredColumns: ['teams.id'] },
  ];
  const columns = [
    id,
    text('title'),
    { name: 'state', dataType: 'ENUM', values: ['open', 'closed'], default: initialState },
    { name: 'team', dataType: 'INT', default: 1 },
  ];
  return {
    store: storage({ table: 'tickets', tables: [{ name: 'teams', schema: [id] }] }, columns, { tableConstraints }),
  };
}

const ignored = {
  name: 'ignored',
  title: 'a default, an ENUM and constraints that the release ignored',
  table: 'tickets',
  sketch: ticketsWith("'open'"),
  rows: `INSERT INTO teams VALUES (1); INSERT INTO tickets VALUES (1, 'Printer', 'open', 1), (2, 'Door', NULL, NULL)`,
};

const broken = {
  name: 'broken',
  title: 'rows that break what the release ignored',
  table: 'tickets',
  sketch: ticketsWith("'open'"),
  rows: `INSERT INTO tickets VALUES (1, 'Printer', 'waiting', 7), (2, 'Printer', 'open', NULL)`,
};

const bareDefault = {
  name: 'baredefault',
  title: 'an ignored default that is no SQL',
  table: 'tickets',
  sketch: ticketsWith('open'),
  rows: ignored.rows,
};

const ports = {
  name: 'ports',
  title: "ports with no contract, with a loose one, and with a workload's function",
  table: 'sales',
  sketch: {
    store: storage({ table: 'sales' }, [
      id,
      { name: 'item', dataType: 'VARCHAR', dataLength: 20 },
      { name: 'net', dataType: 'DECIMAL', precision: 8, scale: 2 },
      { name: 'sold_at', dataType: 'TIMESTAMPZ' },
    ]),
    functions: {
      kind: 'workload',
      needs: ['store'],
      specific: {
        sql: `CREATE OR REPLACE FUNCTION gross(net numeric) RETURNS numeric LANGUAGE sql IMMUTABLE AS 'SELECT net * 1.2'`,
      },
    },
    everything: port({ specific: { readers: ['urn:dmb:dp:shop:reader:1'] } }),
    loose: port({
      dataContract: {
        schema: [
          { name: 'item', dataType: 'STRING' },
          { name: 'id', dataType: 'NUMBER' },
          { name: 'net', dataType: 'DOUBLE' },
          { name: 'sold_at', dataType: 'DATE' },
        ],
      },
    }),
    priced: port({
      needs: ['store', 'functions'],
      specific: { query: 'SELECT id, gross(net) AS gross FROM sales' },
      dataContract: {
        schema: [
          { name: 'id', dataType: 'INT' },
          { name: 'gross', dataType: 'DECIMAL' },
        ],
      },
    }),
  },
  rows: `INSERT INTO sales VALUES (1, 'Kettle', 50, '2026-03-02 10:00Z'), (2, 'Jug', 12.5, '2026-03-03 11:00Z')`,
};

const reader = {
  name: 'reader',
  title: "a product that reads another's port",
  table: 'notes',
  sketch: {
    store: storage({ table: 'notes', tables: [{ name: 'copied', schema: [id, text('item')] }] }, [id, text('note')]),
    copy: {
      kind: 'workload',
      needs: ['store'],
      readsFrom: ['urn:dmb:cmp:shop:ports:1:everything'],
      specific: {
        sql: `INSERT INTO copied SELECT id, item FROM everything ON CONFLICT DO NOTHING;
          CREATE OR REPLACE VIEW items AS SELECT item FROM everything`,
      },
    },
  },
  rows: `INSERT INTO notes VALUES (1, 'Check the kettles')`,
};

/** Each comes after those that it reads. */
export const TABLE_PRODUCTS = [keys, kept, odcs, namedOdcs, brokenOdcs, ignored, broken, bareDefault, ports, reader];
