import {
  dbtAliasOf,
  type DbtManifest,
  dbtModelsOf,
  type Lineage,
  type LineageRelation,
} from '../../../adapters-sdk/index.js';
import type { KnownRelation } from '../lineage/catalogOf.js';
import { lineageOfSelects } from '../lineage/lineageOfSelects.js';
import { publishedNameOf, type Relation } from './relations.js';

interface Build {
  /** As a build has left it, with the models' SQL compiled. */
  manifest: DbtManifest;
  /** By the models' aliases. */
  built: Map<string, Relation>;
  /** The ports and the product's tables, where that SQL names them. */
  sources: KnownRelation[];
}

/** A model may have the name of a table that it reads, so it is traced as a port with this before its name. */
const MODEL = 'model ';

export function lineageOfModels({ manifest, built, sources }: Build): Lineage {
  const models = dbtModelsOf(manifest).flatMap((model) => {
    const { schema, name, columns } = built.get(dbtAliasOf(model)) ?? {};
    if (name === undefined || !columns) return [];
    const known = { schema, name, port: MODEL + name, columns: columns.map((column) => column.name) };
    return { ...known, sql: model.compiled_code ?? '', isSeed: model.resource_type === 'seed' };
  });
  const seeds = models.filter(({ isSeed }) => isSeed);
  const selects = models.filter(({ isSeed }) => !isSeed);
  const lineage = lineageOfSelects(selects, { relations: [...seeds, ...sources] });
  const ofSeeds = seeds.map(({ port, columns }): LineageRelation => {
    return { port, defined: true, columns: columns.map((name) => ({ name, from: [] })) };
  });

  const relations = [...ofSeeds, ...lineage.relations].map((relation) => {
    const real = built.get(relation.port?.slice(MODEL.length) ?? '')?.columns ?? [];
    const types = new Map(real.map(({ name, type }) => [name, type]));
    return {
      ...asTable(relation),
      columns: relation.columns.map((it) => ({ ...it, type: types.get(it.name), from: it.from?.map(asTable) })),
      uses: relation.uses?.map(asTable),
    };
  });
  return { ...lineage, relations };
}

function asTable<Place extends { port?: string; table?: string }>(place: Place): Place {
  if (!place.port?.startsWith(MODEL)) return place;
  return { ...place, port: undefined, table: publishedNameOf(place.port.slice(MODEL.length)) };
}
