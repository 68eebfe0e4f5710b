import type { DbtManifest, DbtNode } from './artifacts.js';

/** In the order of their ids, since a manifest has them in that of some file system. */
export function nodesOf({ nodes }: DbtManifest): DbtNode[] {
  return Object.values(nodes).sort((a, b) => (a.unique_id < b.unique_id ? -1 : 1));
}

/** The models, seeds and snapshots that are a table or a view. */
export function dbtModelsOf(manifest: DbtManifest): DbtNode[] {
  return nodesOf(manifest).filter(
    ({ resource_type: type, config }) =>
      ['model', 'seed', 'snapshot'].includes(type) && config?.materialized !== 'ephemeral' && config?.enabled !== false,
  );
}

/** What dbt calls its table or view. */
export function dbtAliasOf({ alias, name }: DbtNode): string {
  return alias ?? name;
}

/** What that is called in a product's schema, where the model's own name is left to its port. */
export function dbtTableOf(alias: string): string {
  return `dbt_${alias}`;
}

/** As the database has it. PostgreSQL folds a name that is not quoted. */
export function columnNameOf(model: DbtNode, written: string): string {
  const quoted = /^"(.*)"$/.exec(written)?.[1];
  return quoted ?? (model.columns?.[written]?.quote === true ? written : written.toLowerCase());
}
