/**
 * The query behind a snapshot. `$1` is the search path under which names are spelled, `$2` the schemas, and `$3` the
 * names of the only relations to read, or null for all objects.
 *
 * It is parsed while only pg_catalog is on the path, and sets `$1` when it runs. Otherwise a function in a product's
 * schema could take the place of one of PostgreSQL's, and run with the adapter's rights.
 */

const classOf = (catalog: string) => `'${catalog}'::regclass::oid`;
const addressOf = (catalog: string, oid: string, part = '0') => `concat_ws(':', ${classOf(catalog)}, ${oid}, ${part})`;

const isOfExtension = (catalog: string, oid: string) =>
  `EXISTS (SELECT FROM pg_depend WHERE classid = ${classOf(catalog)} AND objid = ${oid} AND deptype = 'e')`;

/** What one row of a catalog refers to. Without `part`, that includes what its columns refer to. */
const referencesOf = (catalog: string, oid: string, part = 'objsubid') => `
  ARRAY(SELECT concat_ws(':', refclassid, refobjid, refobjsubid) FROM pg_depend
    WHERE classid = ${classOf(catalog)} AND objid = ${oid} AND objsubid = ${part}
    AND refclassid NOT IN (${classOf('pg_namespace')}, ${classOf('pg_language')}, ${classOf('pg_am')}))`;

const collationOf = (collation: string, type: string) => `
  CASE WHEN ${collation} <> (SELECT typcollation FROM pg_type WHERE oid = ${type}) THEN ${collation}::regcollation::text END`;

const attributesOf = (relation: string) => `
  (SELECT coalesce(json_agg(json_build_object('name', attname, 'type', format_type(atttypid, atttypmod),
     'collation', ${collationOf('attcollation', 'atttypid')}) ORDER BY attnum), '[]')
   FROM pg_attribute WHERE attrelid = ${relation} AND attnum > 0 AND NOT attisdropped)`;

const namesOf = (relation: string, numbers: string) => `
  ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = ${relation} AND attnum = ANY(${numbers})
    ORDER BY array_position(${numbers}, attnum))`;

const sequenceOptionsOf = (sequence: string) => `
  (SELECT ARRAY['INCREMENT BY ' || seqincrement, 'MINVALUE ' || seqmin, 'MAXVALUE ' || seqmax, 'START WITH ' || seqstart,
     'CACHE ' || seqcache, CASE WHEN seqcycle THEN 'CYCLE' ELSE 'NO CYCLE' END] FROM pg_sequence WHERE seqrelid = ${sequence})`;

/** `using` is what follows the table's name in the definition. */
const indexOf = (index: string) => `
  (SELECT json_build_object('isUnique', indisunique, 'predicate', pg_get_expr(indpred, indrelid),
     'using', substring(pg_get_indexdef(indexrelid) FROM '^(?:[^" ]|"[^"]*"| (?!USING ))* (USING .*)$'),
     'keys', ARRAY(SELECT pg_get_indexdef(indexrelid, number, false) FROM generate_series(1, indnkeyatts) number))
   FROM pg_index WHERE indexrelid = ${index})`;

const GRANTS = `
  (SELECT json_agg(json_build_object('privilege', privilege_type, 'column', attname,
     'role', CASE grantee WHEN 0 THEN 'public' ELSE pg_get_userbyid(grantee)::text END))
   FROM (SELECT NULL::name AS attname, (aclexplode(r.relacl)).* UNION ALL
     SELECT attname, (aclexplode(attacl)).* FROM pg_attribute WHERE attrelid = r.oid AND NOT attisdropped) grants
   WHERE grantee <> r.relowner)`;

const ROW_TYPES = `ARRAY[${addressOf('pg_type', 'r.reltype')},
  ${addressOf('pg_type', '(SELECT typarray FROM pg_type WHERE oid = r.reltype)')}]`;

/** One SELECT for each kind of item. `fields` are pairs for `json_build_object`, named as in `Item`. */
const select = (kind: string, fields: string, from: string) => `
  SELECT json_build_object('kind', ${kind}, 'schema', r.schema, 'owner', r.owner, ${fields}) AS item FROM ${from}`;

/** A row of some catalog, with its references and its comment. */
const row = (catalog: string, oid: string, part = '0') => `
  'address', ${addressOf(catalog, oid, part)}, 'refersTo', ${referencesOf(catalog, oid, part)},
  'comment', (SELECT description FROM pg_description
    WHERE classoid = ${classOf(catalog)} AND objoid = ${oid} AND objsubid = ${part})`;

const TYPES = select(
  "'type'",
  `'name', typname, ${row('pg_type', 'r.oid')}, 'alsoRefersTo', ${referencesOf('pg_class', 'typrelid')},
   'aliases', ARRAY[${addressOf('pg_type', 'typarray')}, ${addressOf('pg_class', 'typrelid')}],
   'variety', CASE typtype WHEN 'e' THEN 'enum' WHEN 'd' THEN 'domain' WHEN 'c' THEN 'composite' ELSE 'range' END,
   'labels', (SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = r.oid),
   'columns', CASE typtype WHEN 'c' THEN ${attributesOf('typrelid')} END,
   'type', CASE typtype WHEN 'd' THEN format_type(typbasetype, typtypmod) END,
   'collation', ${collationOf('r.typcollation', 'r.typbasetype')},
   'expression', pg_get_expr(typdefaultbin, 0), 'isRequired', typnotnull,
   'options', (SELECT array_remove(ARRAY['SUBTYPE = ' || format_type(rngsubtype, NULL),
       'SUBTYPE_DIFF = ' || nullif(rngsubdiff::oid, 0)::regproc::text,
       'COLLATION = ' || ${collationOf('rngcollation', 'rngsubtype')}], NULL) FROM pg_range WHERE rngtypid = r.oid)`,
  'types r',
);

/** The column that holds the locale has a different name in some versions. */
const COLLATIONS = select(
  "'type'",
  `'name', collname, ${row('pg_collation', 'r.oid')}, 'variety', 'collation',
   'options', ARRAY['PROVIDER = ' || CASE collprovider WHEN 'i' THEN 'icu' WHEN 'b' THEN 'builtin' ELSE 'libc' END,
     'LOCALE = ' || quote_literal(coalesce(to_json(r) ->> 'colllocale', to_json(r) ->> 'colliculocale', collcollate)),
     'DETERMINISTIC = ' || collisdeterministic]`,
  `(SELECT c.*, nspname AS schema, pg_get_userbyid(collowner) AS owner FROM pg_collation c JOIN schemas s ON s.oid = collnamespace) r
   WHERE $3 IS NULL`,
);

const DOMAIN_CHECKS = select(
  "'domain check'",
  `'name', conname, 'parent', typname, ${row('pg_constraint', 'c.oid')}, 'definition', pg_get_constraintdef(c.oid),
   'expression', pg_get_expr(conbin, 0), 'isDormant', NOT convalidated`,
  "types r JOIN pg_constraint c ON contypid = r.oid AND contype = 'c'",
);

const aggregatePart = (option: string, column: string) => `'${option} = ' || nullif(${column}::oid, 0)::regproc::text`;

const AGGREGATE = `
  (SELECT format('CREATE AGGREGATE %I(%s) (%s)', proname, coalesce(nullif(pg_get_function_arguments(r.oid), ''), '*'), concat_ws(', ',
     ${aggregatePart('SFUNC', 'aggtransfn')}, 'STYPE = ' || format_type(aggtranstype, NULL), 'INITCOND = ' || quote_literal(agginitval),
     ${aggregatePart('FINALFUNC', 'aggfinalfn')}, CASE WHEN aggfinalextra THEN 'FINALFUNC_EXTRA' END,
     ${aggregatePart('COMBINEFUNC', 'aggcombinefn')}, ${aggregatePart('MSFUNC', 'aggmtransfn')},
     ${aggregatePart('MINVFUNC', 'aggminvtransfn')}, 'MSTYPE = ' || format_type(nullif(aggmtranstype, 0), NULL),
     ${aggregatePart('MFINALFUNC', 'aggmfinalfn')}, 'MINITCOND = ' || quote_literal(aggminitval),
     'SORTOP = ' || (SELECT oprname::text FROM pg_operator WHERE oid = aggsortop),
     CASE proparallel WHEN 's' THEN 'PARALLEL = SAFE' WHEN 'r' THEN 'PARALLEL = RESTRICTED' END,
     CASE aggkind WHEN 'h' THEN 'HYPOTHETICAL' END))
   FROM pg_aggregate WHERE aggfnoid = r.oid)`;

const FUNCTIONS = select(
  "'function'",
  `'name', r.oid::regprocedure::text, ${row('pg_proc', 'r.oid')}, 'isDefiner', prosecdef,
   'variety', CASE prokind WHEN 'a' THEN 'aggregate' WHEN 'p' THEN 'procedure' ELSE 'function' END,
   'header', concat_ws(' ', prokind, pg_get_function_arguments(r.oid), pg_get_function_result(r.oid)),
   'definition', CASE prokind WHEN 'a' THEN ${AGGREGATE}
     ELSE regexp_replace(rtrim(pg_get_functiondef(r.oid), E'\\n'), '^(CREATE OR REPLACE \\w+ )(?:[^".]|"[^"]*")+\\.', '\\1') END`,
  'functions r',
);

const SEQUENCES = select(
  "'sequence'",
  `'name', relname, ${row('pg_class', 'r.oid')}, 'grants', ${GRANTS}, 'options', ${sequenceOptionsOf('r.oid')},
   'type', (SELECT format_type(seqtypid, NULL) FROM pg_sequence WHERE seqrelid = r.oid)`,
  `relations r WHERE relkind = 'S' AND NOT EXISTS
     (SELECT FROM pg_depend WHERE classid = ${classOf('pg_class')} AND objid = r.oid AND deptype = 'i')`,
);

const TABLES = select(
  "'table'",
  `'name', relname, ${row('pg_class', 'r.oid')}, 'aliases', ${ROW_TYPES}, 'grants', ${GRANTS}, 'options', reloptions,
   'isUnlogged', relpersistence = 'u', 'partitionBy', pg_get_partkeydef(r.oid),
   'partition', CASE WHEN relispartition THEN json_build_object(
     'of', (SELECT relname FROM pg_inherits JOIN pg_class p ON p.oid = inhparent WHERE inhrelid = r.oid),
     'bound', pg_get_expr(relpartbound, r.oid), 'condition', pg_get_partition_constraintdef(r.oid)) END`,
  'tables r',
);

const COLUMNS = select(
  "'column'",
  `'name', attname, 'parent', relname, ${row('pg_class', 'r.oid', 'attnum')}, 'position', attnum, 'isRequired', attnotnull,
   'type', format_type(atttypid, atttypmod), 'collation', ${collationOf('attcollation', 'atttypid')},
   'generated', nullif(attgenerated::text, ''),
   'default', CASE WHEN d.oid IS NOT NULL THEN json_build_object(
     'address', ${addressOf('pg_attrdef', 'd.oid')}, 'refersTo', ${referencesOf('pg_attrdef', 'd.oid')},
     'definition', pg_get_expr(adbin, adrelid),
     'isVolatile', EXISTS (SELECT FROM regexp_matches(adbin::text, ':funcid (\\d+)', 'g') called
       JOIN pg_proc p ON p.oid = called[1]::oid WHERE provolatile = 'v')) END,
   'identity', CASE WHEN attidentity <> '' THEN
     (SELECT json_build_object('address', ${addressOf('pg_class', 's.oid')}, 'sequence', s.relname,
        'options', ('GENERATED ' || CASE attidentity WHEN 'a' THEN 'ALWAYS' ELSE 'BY DEFAULT' END) || ${sequenceOptionsOf('s.oid')})
      FROM pg_depend JOIN pg_class s ON s.oid = objid AND s.relkind = 'S' WHERE classid = ${classOf('pg_class')}
      AND refclassid = classid AND refobjid = r.oid AND refobjsubid = attnum AND deptype = 'i') END`,
  `tables r JOIN pg_attribute ON attrelid = r.oid AND attnum > 0 AND NOT attisdropped
   LEFT JOIN LATERAL (SELECT * FROM pg_attrdef WHERE atthasdef AND adrelid = r.oid AND adnum = attnum LIMIT 1) d ON true`,
);

const CONSTRAINTS = select(
  "'constraint'",
  `'name', conname, 'parent', relname, ${row('pg_constraint', 'c.oid')}, 'definition', pg_get_constraintdef(c.oid),
   'variety', CASE contype WHEN 'p' THEN 'primary key' WHEN 'u' THEN 'unique' WHEN 'f' THEN 'foreign key'
     WHEN 'c' THEN 'check' ELSE 'exclusion' END,
   'isDormant', NOT convalidated, 'expression', pg_get_expr(conbin, conrelid), 'keyColumns', ${namesOf('conrelid', 'conkey')},
   'references', CASE contype WHEN 'f' THEN json_build_object(
     'table', (SELECT relname FROM pg_class WHERE oid = confrelid), 'columns', ${namesOf('confrelid', 'confkey')}) END,
   'index', CASE WHEN contype IN ('p', 'u') THEN ${indexOf('conindid')} END,
   'aliases', CASE WHEN contype IN ('p', 'u', 'x') THEN ARRAY[${addressOf('pg_class', 'conindid')}] END,
   'alsoRefersTo', CASE contype WHEN 'x' THEN ${referencesOf('pg_class', 'conindid')} END`,
  `tables r JOIN pg_constraint c ON conrelid = r.oid
   WHERE contype IN ('p', 'u', 'f', 'c', 'x') AND conparentid = 0 AND coninhcount = 0`,
);

const INDEXES = select(
  "'index'",
  `'name', i.relname, 'parent', r.relname, ${row('pg_class', 'i.oid')}, 'index', ${indexOf('i.oid')}, 'isDormant', NOT indisvalid`,
  `relations r JOIN pg_index ON indrelid = r.oid JOIN pg_class i ON i.oid = indexrelid AND NOT i.relispartition
   WHERE NOT EXISTS (SELECT FROM pg_constraint WHERE conrelid = r.oid AND conindid = i.oid AND contype IN ('p', 'u', 'x'))`,
);

const VIEWS = select(
  "CASE relkind WHEN 'v' THEN 'view' ELSE 'materialized view' END",
  `'name', relname, ${row('pg_class', 'r.oid')}, 'aliases', ${ROW_TYPES} || ${addressOf('pg_rewrite', 'w.oid')},
   'alsoRefersTo', ${referencesOf('pg_rewrite', 'w.oid')} || ${referencesOf('pg_class', 'r.oid')},
   'query', btrim(pg_get_viewdef(r.oid), ' ;'), 'columns', ${attributesOf('r.oid')}, 'options', reloptions,
   'isPopulated', relispopulated, 'grants', ${GRANTS},
   'columnComments', (SELECT json_object_agg(attname, description) FROM pg_description JOIN pg_attribute
     ON attrelid = objoid AND attnum = objsubid WHERE classoid = ${classOf('pg_class')} AND objoid = r.oid)`,
  "relations r JOIN pg_rewrite w ON ev_class = r.oid AND rulename = '_RETURN'",
);

const TRIGGERS = select(
  "'trigger'",
  `'name', tgname, 'parent', relname, ${row('pg_trigger', 't.oid')}, 'definition', pg_get_triggerdef(t.oid, true),
   'isDormant', tgenabled = 'D'`,
  'relations r JOIN pg_trigger t ON tgrelid = r.oid AND NOT tgisinternal AND tgparentid = 0',
);

const ROW_SECURITY = select(
  "'row security'",
  `'name', relname, 'parent', relname, 'address', 'row security of ' || r.oid,
   'definition', CASE WHEN relforcerowsecurity THEN 'forced' ELSE 'enabled' END`,
  'tables r WHERE relrowsecurity',
);

const POLICIES = select(
  "'policy'",
  `'name', polname, 'parent', relname, ${row('pg_policy', 'p.oid')},
   'definition', concat_ws(' ', CASE WHEN NOT polpermissive THEN 'AS RESTRICTIVE' END,
     'FOR', CASE polcmd WHEN 'r' THEN 'SELECT' WHEN 'a' THEN 'INSERT' WHEN 'w' THEN 'UPDATE' WHEN 'd' THEN 'DELETE' ELSE 'ALL' END,
     'TO', (SELECT string_agg(CASE id WHEN 0 THEN 'PUBLIC' ELSE id::regrole::text END, ', ') FROM unnest(polroles) id),
     'USING (' || pg_get_expr(polqual, polrelid) || ')', 'WITH CHECK (' || pg_get_expr(polwithcheck, polrelid) || ')')`,
  'tables r JOIN pg_policy p ON polrelid = r.oid',
);

const RULES = select(
  "'rule'",
  `'name', rulename, 'parent', relname, ${row('pg_rewrite', 'w.oid')}, 'definition', rtrim(pg_get_ruledef(w.oid, true), ';')`,
  "relations r JOIN pg_rewrite w ON ev_class = r.oid AND rulename <> '_RETURN'",
);

const STATISTICS = select(
  "'statistics'",
  `'name', stxname, 'parent', relname, ${row('pg_statistic_ext', 's.oid')},
   'definition', regexp_replace(pg_get_statisticsobjdef(s.oid), '^(CREATE STATISTICS )(?:[^".]|"[^"]*")+\\.', '\\1')`,
  'relations r JOIN pg_statistic_ext s ON stxrelid = r.oid',
);

const ALL = [
  TYPES,
  COLLATIONS,
  DOMAIN_CHECKS,
  FUNCTIONS,
  SEQUENCES,
  TABLES,
  COLUMNS,
  CONSTRAINTS,
  INDEXES,
  VIEWS,
  TRIGGERS,
  ROW_SECURITY,
  POLICIES,
  RULES,
  STATISTICS,
];

export const SNAPSHOT_QUERY = `
  WITH schemas AS MATERIALIZED (SELECT oid, nspname FROM pg_namespace WHERE nspname = ANY($2::name[])),
  relations AS MATERIALIZED (
    SELECT c.*, nspname AS schema, pg_get_userbyid(relowner) AS owner FROM pg_class c JOIN schemas s ON s.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'v', 'm', 'S') AND ($3::name[] IS NULL OR relname = ANY($3))
    AND pg_table_is_visible(c.oid) AND NOT ${isOfExtension('pg_class', 'c.oid')}),
  tables AS MATERIALIZED (SELECT * FROM relations WHERE relkind IN ('r', 'p')),
  types AS MATERIALIZED (
    SELECT t.*, nspname AS schema, pg_get_userbyid(typowner) AS owner FROM pg_type t JOIN schemas s ON s.oid = typnamespace
    WHERE $3 IS NULL AND (typtype IN ('e', 'd', 'r') OR (SELECT relkind FROM pg_class WHERE oid = typrelid) = 'c')
    AND NOT starts_with(typname, 'meshwright_offer_') AND pg_type_is_visible(t.oid) AND NOT ${isOfExtension('pg_type', 't.oid')}),
  functions AS MATERIALIZED (
    SELECT p.*, nspname AS schema, pg_get_userbyid(proowner) AS owner FROM pg_proc p JOIN schemas s ON s.oid = pronamespace
    WHERE $3 IS NULL AND NOT EXISTS
      (SELECT FROM pg_depend WHERE classid = ${classOf('pg_proc')} AND objid = p.oid AND deptype IN ('e', 'i')))
  SELECT CASE WHEN set_config('search_path', $1, true) || set_config('TimeZone', 'UTC', true)
      || set_config('DateStyle', 'ISO', true) IS NOT NULL
    THEN (SELECT json_strip_nulls(coalesce(json_agg(item), '[]'))::text FROM (${ALL.join(' UNION ALL ')}) items) END AS items`;
