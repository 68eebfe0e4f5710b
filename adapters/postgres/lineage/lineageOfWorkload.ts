import type { Lineage } from '../../../adapters-sdk/index.js';
import type { Db } from '../../queryRows.js';
import { portsReadBy, type Workload } from '../describe/workload.js';
import { catalogOf } from './catalogOf.js';
import { lineageOfStatements } from './lineageOfStatements.js';
import { readSurroundings } from './readSurroundings.js';

/** `schemas` are the product's own. `db` must have only pg_catalog on its path. */
export async function lineageOfWorkload(
  db: Db,
  workload: Workload,
  { schemas, environment }: { schemas: string[]; environment: string | undefined },
): Promise<Lineage> {
  const upstream = portsReadBy(workload, environment).map(({ schema }) => schema);
  const surroundings = await readSurroundings(db, workload.statements, { own: schemas, upstream });
  return lineageOfStatements(workload.statements, catalogOf(surroundings));
}
