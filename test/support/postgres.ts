import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { after } from 'node:test';
import pg from 'pg';
import { serveAdapter } from '../../adapters-sdk/index.js';
import { POSTGRES_ADAPTER_ID, postgresHandlers } from '../../adapters/postgres/index.js';
import { schemaOf } from '../../adapters/postgres/names.js';
import { callsTo, completes } from './adapterCalls.js';
import { newDatabase, sql } from './backends.js';
import { newProduct } from './products.js';

/** The PostgreSQL adapter on a database of its own, driven as a coordinator would, with no platform. */
export async function startPostgresAdapter(settings = {}, given?) {
  const database = given ?? (await newDatabase());
  const adapter = await serveAdapter(postgresHandlers(database, settings), { port: 0 });
  after(adapter.close);

  /** Given a product of another adapter on the same database, it reaches that through this one. */
  function product(
    { id, idOf, version }: Omit<ReturnType<typeof newProduct>, 'ref'> = newProduct(POSTGRES_ADAPTER_ID),
  ) {
    const schema = schemaOf({ product: { id }, environment: 'development' });
    const calls = (sketch, name) => callsTo(adapter.url, version(sketch), name);

    /** All components' steps, errors and warnings, as one plan would ask for them. */
    async function plan(sketch, fields = {}) {
      const headers = { 'meshwright-plan': randomUUID() };
      const answers = await Promise.all(
        Object.keys(sketch).map((name) => calls(sketch, name).validate(fields, headers)),
      );
      for (const answer of answers) assert.equal(typeof answer.valid, 'boolean', JSON.stringify(answer));
      const steps = answers.flatMap(({ preview }) => preview?.steps ?? []);
      const textOf = (problem) => `${problem.message} ${problem.solution ?? ''}`;
      return {
        steps,
        sql: steps.map(({ statement }) => statement).join(';\n'),
        hazards: [...new Set(steps.flatMap(({ hazards }) => hazards))].sort(),
        drops: steps.flatMap(({ drops = [] }) => drops),
        errors: answers
          .flatMap(({ error }) => (error ? [...error.errors, ...error.moreInfo.solutions] : []))
          .join('\n'),
        warnings: answers.flatMap(({ preview }) => preview?.warnings?.map(textOf) ?? []).join('\n'),
      };
    }

    /** Plans it, and provisions its components in the order of the sketch. Returns the plan. */
    async function deploy(sketch, fields = {}) {
      const planned = await plan(sketch, fields);
      assert.equal(planned.errors, '');
      const broken = planned.steps.flatMap(({ dependents = [] }) =>
        dependents.filter(({ breaks }) => breaks).map(({ name }) => name),
      );
      const reviewed = { drops: [...planned.drops, ...broken] };
      for (const name of Object.keys(sketch)) await completes(calls(sketch, name).provision({ ...fields, reviewed }));
      return planned;
    }

    return {
      id,
      idOf,
      version,
      schema,
      calls,
      plan,
      deploy,
      sql: (text) => sql(database, `SET search_path = ${schema}; ${text}`),
    };
  }
  return { database, url: adapter.url, product };
}

export function storage(ddl, migrate?) {
  return { specific: { ddl, migrate } };
}

export function port(columns, specific = {}, needs = ['store']) {
  const schema = Object.entries(columns).map(([name, dataType]) => ({ name, dataType }));
  return { kind: 'outputport', needs, specific, dataContract: { schema } };
}

export function workload(statements, fields = {}) {
  return { kind: 'workload', needs: ['store'], specific: { sql: statements }, ...fields };
}

/** A connection that stays open until the test ends. */
export async function connect(t, url) {
  const client = new pg.Client(url);
  client.on('error', () => {});
  await client.connect();
  t.after(() => client.end());
  return client;
}

/**
 * All that a schema holds, as sorted lines, without the order of a table's columns. It shares no code with the
 * adapter's snapshots, so that it can judge them.
 */
export async function describeSchema(url, schema) {
  const rows = await sql(
    url,
    `SET search_path = ${schema}; SET TimeZone = 'UTC';
     WITH relation AS (SELECT * FROM pg_class WHERE relnamespace = '${schema}'::regnamespace),
       type AS (SELECT * FROM pg_type WHERE typnamespace = '${schema}'::regnamespace AND typtype IN ('e', 'd', 'r') AND typname !~ '^meshwright_offer')
     SELECT concat_ws(' ', relkind, relname, relpersistence, reloptions, pg_get_partkeydef(oid), pg_get_expr(relpartbound, oid),
       obj_description(oid, 'pg_class'), CASE WHEN relkind IN ('v', 'm') THEN pg_get_viewdef(oid) END) AS line
     FROM relation WHERE relkind NOT IN ('i', 'I')
     UNION ALL SELECT concat_ws(' ', 'column', relname, attname, format_type(atttypid, atttypmod), attcollation::regcollation, attnotnull,
       attidentity, attgenerated, pg_get_expr(adbin, adrelid), col_description(attrelid, attnum))
     FROM relation r JOIN pg_attribute ON attrelid = r.oid AND attnum > 0 AND NOT attisdropped
     LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum WHERE relkind NOT IN ('i', 'I', 'S')
     UNION ALL SELECT concat_ws(' ', 'index', indisvalid, obj_description(r.oid, 'pg_class'),
       CASE WHEN relispartition THEN regexp_replace(pg_get_indexdef(r.oid), 'INDEX \\S+', 'INDEX') ELSE pg_get_indexdef(r.oid) END)
     FROM relation r JOIN pg_index ON indexrelid = r.oid
     UNION ALL SELECT concat_ws(' ', 'constraint', conrelid::regclass, contypid::regtype, CASE WHEN conparentid = 0 THEN conname END, pg_get_constraintdef(oid))
     FROM pg_constraint WHERE connamespace = '${schema}'::regnamespace AND contype <> 'n'
     UNION ALL SELECT concat_ws(' ', tgenabled, pg_get_triggerdef(t.oid)) FROM relation r JOIN pg_trigger t ON tgrelid = r.oid AND NOT tgisinternal
     UNION ALL SELECT concat_ws(' ', 'sequence', relname, seqtypid::regtype, seqstart, seqincrement, seqmin, seqmax, seqcache, seqcycle,
       (SELECT attname FROM pg_depend JOIN pg_attribute ON attrelid = refobjid AND attnum = refobjsubid WHERE objid = r.oid))
     FROM relation r JOIN pg_sequence ON seqrelid = r.oid
     UNION ALL SELECT concat_ws(' ', 'type', typname, format_type(typbasetype, typtypmod), typnotnull, typdefault, obj_description(t.oid, 'pg_type'),
       ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder)) FROM type t
     UNION ALL SELECT CASE prokind WHEN 'a' THEN oid::regprocedure::text ELSE pg_get_functiondef(oid) END
     FROM pg_proc WHERE pronamespace = '${schema}'::regnamespace`,
  );
  return rows.map(({ line }) => line.replaceAll(`${schema}.`, '')).sort();
}
