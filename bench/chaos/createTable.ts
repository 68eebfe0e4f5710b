import { queryAt } from './queryAt.js';
import type { Expect } from './team.js';

interface Column {
  name: string;
  type: string;
  /** What it must hold, as SQL over `id`. */
  value: string;
}

export interface Table {
  /** For a descriptor. */
  describe: () => { ddl: string; migrate: object[]; query: string };
  fill: () => Promise<unknown>;
  /** In turn, it adds a column, renames it and retypes it. */
  change: () => void;
  check: (expect: Expect) => Promise<void>;
}

/** A table whose every value follows from its row's id. A conversion that was made twice, or not at all, shows. */
export function createTable(url: string, schema: string, size: number): Table {
  const table = 'customer';
  let newest: Column = { name: 'address', type: 'text', value: 'repeat(md5(id::text), 4)' };
  const columns = [newest];
  let migrate: object[] = [];
  let changes = 0;

  function alter(): object {
    if (changes % 3 === 0) {
      newest = { name: `added${changes}`, type: 'integer', value: `id + ${changes}` };
      columns.push(newest);
      return { backfill: newest.value };
    }
    if (changes % 3 === 1) {
      const renamedFrom = newest.name;
      newest.name = `renamed${changes}`;
      return { renamedFrom };
    }
    Object.assign(newest, { type: 'bigint', value: `(${newest.value}) * 10` });
    return { using: `${newest.name} * 10` };
  }

  return {
    describe: () => ({
      ddl: `CREATE TABLE ${table} (id integer PRIMARY KEY, ${columns.map((it) => `${it.name} ${it.type} NOT NULL`).join(', ')})`,
      migrate,
      query: `SELECT id, ${newest.name}::text AS newest FROM ${table}`,
    }),
    fill: () =>
      queryAt(url, `INSERT INTO ${schema}.${table} SELECT id, ${newest.value} FROM generate_series(1, ${size}) id`),
    change() {
      migrate = [{ ...alter(), table, column: newest.name }];
      changes++;
    },
    async check(expect) {
      const found = await queryAt<{ line: string }>(
        url,
        `SELECT attname || ' ' || format_type(atttypid, atttypmod) || CASE WHEN attnotnull THEN '' ELSE ' NULL' END AS line
         FROM pg_attribute WHERE attrelid = '${schema}.${table}'::regclass AND attnum > 0 AND NOT attisdropped
         UNION ALL SELECT 'trigger ' || tgname FROM pg_trigger WHERE tgrelid = '${schema}.${table}'::regclass`,
      );
      const described = ['id integer', ...columns.map(({ name, type }) => `${name} ${type}`)];
      expect(`${schema}.${table} has`, found.map(({ line }) => line).sort(), described.sort());

      const isRight = columns.map(({ name, value }) => `${name} = ${value}`).join(' AND ');
      const counts = `SELECT count(*)::int AS rows, count(*) FILTER (WHERE ${isRight})::int AS right FROM ${schema}.${table}`;
      expect(`${schema}.${table} holds`, await queryAt(url, counts).catch(String), [{ rows: size, right: size }]);
    },
  };
}
