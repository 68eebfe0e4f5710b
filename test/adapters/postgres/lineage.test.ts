import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { Lineage, LineageSource } from '../../../adapters-sdk/index.js';
import { catalogOf } from '../../../adapters/postgres/lineage/catalogOf.js';
import { lineageOfSelects } from '../../../adapters/postgres/lineage/lineageOfSelects.js';
import { lineageOfStatements } from '../../../adapters/postgres/lineage/lineageOfStatements.js';
import { parseStatements } from '../../../adapters/postgres/sql/parse.js';

const surroundings = {
  schemas: ['shop'],
  opaqueFunctions: ['rate_of'],
  relations: [
    { schema: 'shop', name: 'orders', columns: ['id', 'buyer', 'total', 'doc'] },
    { schema: 'shop', name: 'out', columns: ['a', 'b'] },
    { schema: 'crm', name: 'people', columns: ['id', 'email', 'boss'], port: 'crm' },
  ],
};

const nameOf = ({ port, table, column }: LineageSource) => `${port ?? table}.${column}`;

/** A line for each column. `~` marks a source that is not copied, and `?` what is unknown. */
function linesOf({ relations, unknown = [] }: Lineage): string[] {
  const lines = relations.flatMap(({ port, table, columns }) =>
    columns.map(({ name, from = [], unknown }) => {
      const sources = from.map((source) => `${source.copied ? '' : '~'}${nameOf(source)}`).sort();
      return [`${port ?? table}.${name} <`, ...sources, ...(unknown ? ['?'] : [])].join(' ');
    }),
  );
  return [...lines, ...unknown];
}

function lineageOf(sql: string): Lineage {
  const { statements, fault } = parseStatements(sql);
  assert.equal(fault, undefined);
  return lineageOfStatements(statements, catalogOf(surroundings));
}

const queries: Record<string, [sql: string, a: string, b: string]> = {
  'a port and an expression': [
    'SELECT p.email, total * 2 FROM orders JOIN people p ON p.id = buyer',
    'crm.email',
    '~orders.total',
  ],
  'a * over a subquery': ['SELECT * FROM (SELECT total, id FROM orders) s', 'orders.total', 'orders.id'],
  'a CTE that hides a table': [
    'WITH orders(x) AS (SELECT total FROM orders) SELECT x, 1 FROM orders',
    'orders.total',
    '',
  ],
  'a recursive CTE': [
    'WITH RECURSIVE r(x, y, z) AS (SELECT 1, 2, email FROM people UNION ALL SELECT y, z, 3 FROM r) SELECT x, y FROM r',
    'crm.email',
    'crm.email',
  ],
  'a UNION': ['SELECT id, total FROM orders UNION SELECT id, 0 FROM people', 'crm.id orders.id', 'orders.total'],
  'an EXCEPT': ['SELECT id, total FROM orders EXCEPT SELECT id, boss FROM people', 'orders.id', 'orders.total'],
  'a correlated subquery': [
    'SELECT (SELECT email FROM people WHERE id = buyer), id FROM orders',
    '~crm.email',
    'orders.id',
  ],
  'a LATERAL': ['SELECT l.* FROM orders, LATERAL (SELECT total, email FROM people) l', 'orders.total', 'crm.email'],
  'a left join with USING': ['SELECT id, email FROM orders LEFT JOIN people USING (id)', 'orders.id', 'crm.email'],
  'a natural full join': ['SELECT id, boss FROM orders NATURAL FULL JOIN people', 'crm.id orders.id', 'crm.boss'],
  windows: [
    'SELECT sum(total) OVER w, rank() OVER (w ORDER BY id) FROM orders WINDOW w AS (PARTITION BY buyer)',
    '~orders.buyer ~orders.total',
    '~orders.buyer ~orders.id',
  ],
  'whole rows': ['SELECT to_json(p), (p).email FROM people p', '~crm.boss ~crm.email ~crm.id', '~crm.email'],
  counts: ['SELECT count(*), count(id) FILTER (WHERE total > 0) FROM orders', '~orders.*', '~orders.id ~orders.total'],
  'functions in FROM': [
    'SELECT e.key, n FROM orders, jsonb_each(doc) e, generate_series(1, id) n',
    '~orders.doc',
    '~orders.id',
  ],
  'values in FROM': [
    'SELECT n, m FROM orders, CAST(id AS int) n, abs(n + total) m',
    '~orders.id',
    '~orders.id ~orders.total',
  ],
  JSON_TABLE: ["SELECT j.* FROM orders, JSON_TABLE(doc, '$' COLUMNS (x int, y int)) j", '~orders.doc', '~orders.doc'],
  'a function that reads tables': ['SELECT rate_of(total), id FROM orders', '~orders.total ?', 'orders.id'],
};
for (const [name, [sql, a, b]] of Object.entries(queries)) {
  test(`lineage follows ${name}`, () => {
    assert.deepEqual(linesOf(lineageOf(`INSERT INTO out ${sql}`)), [`out.a < ${a}`.trim(), `out.b < ${b}`.trim()]);
  });
}

const scripts: Record<string, [sql: string, ...lines: string[]]> = {
  'ON CONFLICT': [
    'INSERT INTO out (b, a) SELECT total, id FROM orders ON CONFLICT (a) DO UPDATE SET b = out.b + excluded.a',
    'out.b < orders.total ~orders.id',
    'out.a < orders.id',
  ],
  'UPDATE … FROM': ['UPDATE out SET (a, b) = (email, b + 1) FROM people WHERE id = a', 'out.a < crm.email', 'out.b <'],
  MERGE: [
    `MERGE INTO out USING orders o ON a = id WHEN MATCHED THEN UPDATE SET b = total
     WHEN NOT MATCHED THEN INSERT VALUES (id, buyer)`,
    'out.b < orders.buyer orders.total',
    'out.a < orders.id',
  ],
  'rows that a CTE moves': [
    'WITH gone AS (DELETE FROM orders RETURNING id, total) INSERT INTO out SELECT * FROM gone',
    'out.a < orders.id',
    'out.b < orders.total',
  ],
  'temporary tables': [
    `CREATE TEMP TABLE t AS SELECT lower(email) e, id FROM people; CREATE TEMP TABLE u (LIKE t);
     INSERT INTO u SELECT * FROM t; INSERT INTO out TABLE u`,
    'out.a < ~crm.email',
    'out.b < crm.id',
  ],
  'a table that is built aside': [
    'CREATE TABLE next AS SELECT total FROM orders; DROP TABLE IF EXISTS sums; ALTER TABLE next RENAME TO sums',
    'sums.total < orders.total',
  ],
  'a view with names of its own': [
    'CREATE VIEW v (x) AS SELECT email, max(id) FROM people GROUP BY 1',
    'v.x < crm.email',
    'v.max < ~crm.id',
  ],
  'a DO block': ['SELECT 1;\nDO $$ BEGIN END $$', 'Line 2: a DO block may read and write any table'],
  'a function that is only called': ['SELECT rate_of(1)', 'Line 1: the function rate_of() may read tables'],
  'a table elsewhere': ['INSERT INTO out (a) SELECT x FROM other.things', 'out.a < other.things.x'],
};
for (const [name, [sql, ...lines]] of Object.entries(scripts)) {
  test(`lineage reports ${name}`, () => assert.deepEqual(linesOf(lineageOf(sql)), lines));
}

test('a table uses what filters its rows, and what is named without being passed on', () => {
  const sql = `CREATE TEMP TABLE t AS SELECT id, total, doc FROM orders WHERE buyer IN (SELECT boss FROM people);
    INSERT INTO out (a) SELECT id FROM t ORDER BY total`;

  const uses = lineageOf(sql).relations[0]?.uses?.map(nameOf).sort();

  assert.deepEqual(uses, ['crm.*', 'crm.boss', 'orders.*', 'orders.buyer', 'orders.doc', 'orders.total']);
});

test('named SELECTs may read each other in any order, and one that cannot be read is unknown', () => {
  const selects = [
    { schema: 'shop', name: 'mart', sql: 'SELECT * FROM "db"."shop"."staged"' },
    { schema: 'shop', name: 'staged', sql: 'SELECT email AS mail FROM db.crm.people' },
    { schema: 'shop', name: 'broken', sql: 'SELEC', columns: ['x'] },
    { schema: 'shop', name: 'loop', sql: 'SELECT * FROM loop' },
  ];

  assert.deepEqual(linesOf(lineageOfSelects(selects, surroundings)), [
    'staged.mail < crm.email',
    'mart.mail < staged.mail',
    'broken.x < ?',
    'In "loop", the columns behind a * are not known',
  ]);
});
