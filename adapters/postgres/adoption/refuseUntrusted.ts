/**
 * Whatever stands in an adopted schema runs with the rights of its owner, or of whoever writes there. So unless that
 * owner trusts the product, a change may use only the adopted objects and PostgreSQL's harmless functions.
 */
import type { Problem } from '../../../adapters-sdk/index.js';
import { queryRows, Text } from '../../queryRows.js';
import type { Storage } from '../describe/storage.js';
import { type Comparison, isAlike } from '../migration/compare.js';
import type { Values } from '../migration/values.js';
import { literal, PRODUCT_ROLE } from '../names.js';
import type { PlanContext } from '../plan/withPlanContext.js';
import { fieldsIn, nodesIn, parseStatements, partsOf } from '../sql/parse.js';
import { bareNameOf, isRelation, type Item, itemsOf, type Structure } from '../structure/item.js';
import { createStatementOf } from '../structure/statements.js';
import { readOffer, trustSql } from './offers.js';

const OF_PRODUCT = literal(PRODUCT_ROLE.source);

/** `$1` are all names in the SQL, `$2` those of relations, `$3` the schema, `$4` the storage's relations, and `$5` the functions that it has adopted. */
const UNSAFE = `
  WITH reachable AS (SELECT oid, nspname FROM pg_namespace WHERE nspname IN ('pg_catalog', $3) OR nspname = ANY($1::name[]))
  SELECT 'the function ' || proname AS what FROM pg_proc p JOIN reachable n ON n.oid = pronamespace
  WHERE proname = ANY($1::name[]) AND NOT (nspname = $3 AND proname = ANY($5::name[])) AND NOT (
    (nspname = 'pg_catalog' OR EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_proc'::regclass AND objid = p.oid AND deptype = 'e'))
    AND proacl IS NULL AND proname !~ '^pg_|_to_xml|^current_setting$|^(domain|record|array)_in$'
    AND (provolatile <> 'v' OR prorettype = 'trigger'::regtype AND nspname = 'pg_catalog'
      OR proname ~ '^(nextval|random|clock_timestamp|gen_random_uuid|uuidv[47]|uuid_generate_v[14])$'))
  UNION SELECT 'the relation ' || relname FROM pg_class JOIN reachable n ON n.oid = relnamespace
  WHERE relname = ANY($2::name[]) AND NOT (nspname = $3 AND relname = ANY($4::name[]))
  UNION SELECT 'the schema ' || nspname FROM pg_namespace WHERE nspname = ANY($1::name[]) AND pg_get_userbyid(nspowner) ~ ${OF_PRODUCT}`;

/** What a product has put where the owner's statements would find it. */
const PLANTED = `
  SELECT 'the function ' || proname AS what FROM pg_proc WHERE pronamespace = to_regnamespace(quote_ident($1)) AND pg_get_userbyid(proowner) ~ ${OF_PRODUCT}
  UNION SELECT 'the operator ' || oprname FROM pg_operator WHERE oprnamespace = to_regnamespace(quote_ident($1)) AND pg_get_userbyid(oprowner) ~ ${OF_PRODUCT}
  UNION SELECT 'the domain ' || typname FROM pg_type WHERE typnamespace = to_regnamespace(quote_ident($1)) AND typtype = 'd' AND pg_get_userbyid(typowner) ~ ${OF_PRODUCT}`;

interface Change {
  comparison: Comparison;
  values: Values;
  wanted: Structure;
}

export async function refuseUntrusted(
  { space, product, live }: PlanContext,
  { home = '' }: Storage,
  change: Change,
): Promise<Problem[]> {
  const { comparison, values, wanted } = change;
  const { current, target, dropped, detached, altered, retyped } = comparison;
  const fresh = itemsOf(target, (item) => {
    const before = current.get(item.key);
    return item.schema === home && (!before || !isAlike(before, item));
  });
  if (fresh.length + dropped.size + altered.size + retyped.size + values.backfills.size === 0) return [];

  const expressions = [...values.retypes.values(), ...values.backfills.values()].map(
    ({ expression }) => `SELECT (${expression})`,
  );
  const trees = treesOf([
    ...fresh.filter(({ kind }) => kind !== 'function' && kind !== 'comment').map(createStatementOf),
    ...expressions,
  ]);
  const ownRelations = itemsOf(wanted, isRelation).map(({ name }) => name);
  const ownFunctions = itemsOf(wanted, ({ kind, key }) => kind === 'function' && current.has(key)).map(bareNameOf);
  const relations = fieldsIn(trees, 'relname').map(String);
  const unsafe = await queryRows(space.admin, { what: Text }, UNSAFE, [
    [...partsOf(trees), ...fieldsIn(trees, 'schemaname')],
    relations,
    home,
    ownRelations,
    ownFunctions,
  ]);
  const planted = await queryRows(space.admin, { what: Text }, PLANTED, [home]);

  // The product's own views are made again over the same connection, and a literal of a domain runs its checks.
  const ownViews = itemsOf(target, ({ key, schema }) => schema !== home && (dropped.has(key) || detached.has(key)));
  const ownTypes = nodesIn(treesOf(ownViews.map(createStatementOf)), 'TypeCast')
    .flatMap(({ typeName }) => live.named(partsOf(typeName?.names).at(-1) ?? ''))
    .filter((item) => item.schema !== home && item.variety !== 'enum' && item.kind !== 'function');
  const isCode = ({ kind, isPopulated }: Item) => kind === 'materialized view' && isPopulated === true;
  const reasons = [
    ...fresh.filter(({ kind }) => kind === 'function').map(({ key }) => `the ${key}`),
    ...[...unsafe, ...planted].map(({ what }) => what),
    ...[...ownTypes, ...ownViews.filter(isCode)].map(({ key }) => `the product's ${key}`),
  ];
  if (reasons.length === 0) return [];

  const offer = { home, product };
  const offered = await readOffer(space.admin, offer);
  return [
    {
      message: `In the adopted schema "${home}", this change would run with its owner's rights, and involves ${[...new Set(reasons)].join(', ')}`,
      field: 'specific.adopt',
      solution: `If that owner trusts the product's team with all of their rights, they can run: ${trustSql(offer, offered)}`,
    },
  ];
}

function treesOf(statements: string[]): unknown[] {
  return statements.flatMap((sql) => {
    const { statements: parsed, fault } = parseStatements(sql);
    if (fault) throw new Error(`A statement cannot be read: ${fault.message}`);
    return parsed.map(({ tree }) => tree);
  });
}
