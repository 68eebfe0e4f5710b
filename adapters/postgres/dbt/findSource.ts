import type { Problem } from '../../../adapters-sdk/index.js';
import type { Place } from '../database/workspace.js';
import type { KnownRelation } from '../lineage/catalogOf.js';
import { keyOf, productIdIn, qualified, schemaOf } from '../names.js';
import { viewsOf } from '../port/planPort.js';
import { type Relation, relationsIn } from './relations.js';

export interface FoundSource {
  relation?: Pick<Relation, 'schema' | 'name' | 'columns'> | undefined;
  /** Why a run could not read it. */
  problem?: Problem | undefined;
}

export type KnownSource = KnownRelation & { schema: string };

interface Surroundings {
  space: Place;
  homes: string[];
  environment: string | undefined;
}

/** `stated` is what `specific.dbt.sources` says of it: the id of a port, or the name of one of the product's tables. */
export async function findSource(
  { space, homes, environment }: Surroundings,
  name: string,
  stated: string,
): Promise<FoundSource> {
  const field = 'specific.dbt.sources';
  const product = productIdIn(stated);
  if (product === undefined) {
    const found = await Promise.all([space.schema, ...homes].map((schema) => relationIn(space, schema, stated)));
    const relation = found.find(Boolean);
    const solution = "Give the id of a port, or the name of a table, with the table's storage in dependsOn.";
    const problem = {
      message: `The source ${name} is "${stated}", which is no table of this product`,
      field,
      solution,
    };
    return relation ? { relation } : { problem };
  }

  const schema = schemaOf({ product: { id: product }, environment });
  const [port] = await viewsOf(space.admin, schema, [keyOf({ id: stated })]);
  const relation = port && (await relationIn(space, schema, port.view));
  if (!relation) {
    const message = `The source ${name} is ${stated}, which is not deployed in this database and environment`;
    return { problem: { message, field, solution: 'Deploy its product first.' } };
  }
  const solution = "Its owner must list this product in the port's specific.readers first.";
  return withAccess(space, relation, { message: `This product may not read ${stated} yet`, field, solution });
}

/** For a source that is read where the project says. */
export async function findPlainSource(space: Place, name: string, schema: string, table: string): Promise<FoundSource> {
  const field = 'specific.dbt.sources';
  const relation = (await relationIn(space, schema, table)) ?? (await relationIn(space, schema, table.toLowerCase()));
  const otherwise = `If it is another product's port, say so in ${field}: { ${name}: PORT_ID }.`;
  if (!relation) {
    const message = `The source ${name} is ${schema}.${table}, which does not exist in this database`;
    return { problem: { message, field, solution: otherwise } };
  }
  const grants = `GRANT USAGE ON SCHEMA ${qualified(undefined, schema)} TO ${space.runner}; GRANT SELECT ON ${qualified(schema, relation.name)} TO ${space.runner}`;
  const solution = `Once the product's first deployment has made its role, have the DBA run: ${grants}. ${otherwise}`;
  return withAccess(space, relation, { message: `This product may not read the source ${name} yet`, field, solution });
}

/** Where a source is, and what lineage calls it. */
export function knownSourceOf(
  { schema, name, columns }: NonNullable<FoundSource['relation']>,
  stated: string,
): KnownSource {
  return { schema, name, columns: columns.map((column) => column.name), port: productIdIn(stated) && stated };
}

async function relationIn({ admin }: Place, schema: string, name: string): Promise<Relation | undefined> {
  return (await relationsIn(admin, schema, [name])).get(name);
}

async function withAccess({ admin, runner }: Place, relation: Relation, problem: Problem): Promise<FoundSource> {
  const sql = `SELECT FROM pg_roles WHERE rolname = $1
    AND has_table_privilege(oid, $2::oid, 'SELECT') AND has_schema_privilege(oid, $3, 'USAGE')`;
  const { rowCount } = await admin.query(sql, [runner, relation.id, relation.schema]);
  return rowCount ? { relation } : { relation, problem };
}
