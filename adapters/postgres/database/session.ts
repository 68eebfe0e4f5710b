/** A transaction of a product's own, or of a rehearsal, in which SQL with bare names runs. */
import { pathOf } from '../names.js';
import type { Item } from '../structure/item.js';
import { snapshot } from '../structure/snapshot.js';
import { CATALOG_ONLY, type Db, tentatively } from './connect.js';

export interface Session {
  db: Db;
  /** Where it creates things. */
  schema: string;
  /** Sets its search path, with these schemas at the end. */
  usePath: (...more: string[]) => Promise<unknown>;
  /** Runs queries of ours, in which no name can stand for something that the product has made. */
  inCatalog: <Result>(work: () => Promise<Result>) => Promise<Result>;
  snapshot: (relations?: string[]) => Promise<Map<string, Item>>;
}

export function sessionOf(
  db: Db,
  { schema, homes, alias }: { schema: string; homes: string[]; alias?: string },
): Session {
  const inCatalog: Session['inCatalog'] = (work) => tentatively(db, () => db.query(CATALOG_ONLY).then(work));
  return {
    db,
    schema,
    inCatalog,
    usePath: (...more) => db.query(`SET search_path = ${pathOf([schema, ...homes, ...more])}`),
    snapshot: (relations) => inCatalog(() => snapshot(db, { schemas: [schema], alsoVisible: homes, relations, alias })),
  };
}
