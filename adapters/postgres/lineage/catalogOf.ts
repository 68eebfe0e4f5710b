import type { Catalog, Table } from './trace.js';

/** A table, a view or a port that SQL may name. */
export interface KnownRelation {
  /** Without it, the name counts in any schema. */
  schema?: string | undefined;
  name: string;
  /** In their order. Without them, a `*` cannot be expanded. */
  columns?: string[] | undefined;
  /** The id of the port that it is. */
  port?: string | undefined;
  /** Its name with its schema, if it is neither the product's nor a port. */
  outsideName?: string | undefined;
}

export interface Surroundings {
  /** Of those with one name, a bare name means the first. */
  relations: KnownRelation[];
  /** The names of the functions that may read tables. */
  opaqueFunctions?: string[];
  /** The product's own. A name that is not known is its table if it is bare or in one of these, and else outside. */
  schemas?: string[];
  /** Whether `relations` has all that exist, so that any other bare name is missing. */
  isComplete?: boolean;
}

export function catalogOf({
  relations,
  opaqueFunctions = [],
  schemas = [],
  isComplete = false,
}: Surroundings): Catalog {
  const byName = new Map<string, (Table & KnownRelation)[]>();
  const add = (relation: KnownRelation & Pick<Table, 'isMissing'>) => {
    const table = { ...relation, columns: relation.columns };
    byName.set(table.name, [...(byName.get(table.name) ?? []), table]);
    return table;
  };
  relations.forEach(add);
  return {
    find(schema, name) {
      const found = byName.get(name)?.find((it) => schema === undefined || (it.schema ?? schema) === schema);
      if (found) return found;
      if (schema === undefined || schemas.includes(schema)) return add({ schema, name, isMissing: isComplete });
      return add({ schema, name, outsideName: `${schema}.${name}` });
    },
    isOpaque: (name) => opaqueFunctions.includes(name),
  };
}
