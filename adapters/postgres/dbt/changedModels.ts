/** What a plan says of a dbt project's models. */
import { dbtAliasOf, type DbtManifest, dbtModelsOf, type DbtNode } from '../../../adapters-sdk/index.js';
import type { ShownStep } from '../plan/previewOf.js';
import { type DbtRecord, keepsRows } from './record.js';
import { publishedNameOf } from './relations.js';

/** A step for each model that is new or changed, that reads one of those, or that goes. */
export function changedModels(manifest: DbtManifest, before: DbtRecord, after: DbtRecord): ShownStep[] {
  const models = dbtModelsOf(manifest);
  const hasChanged = (model: DbtNode) =>
    before.models[dbtAliasOf(model)]?.digest !== after.models[dbtAliasOf(model)]?.digest;
  const changed = new Set(models.filter(hasChanged));

  const steps = models.flatMap((model): ShownStep[] => {
    const alias = dbtAliasOf(model);
    const earlier = before.models[alias];
    const now = after.models[alias];
    const cause = changed.has(model) ? model : ancestorsOf(model, manifest).find((it) => changed.has(it));
    if (!now || !cause) return [];
    const why = !earlier ? 'new' : cause === model ? 'changed' : `reads ${dbtAliasOf(cause)}`;
    const statement = `build ${alias} (${now.materialized}): ${why}`;
    if (!earlier || !keepsRows(earlier)) return [{ statement, hazards: [] }];
    if (keepsRows(now) && model.config?.full_refresh !== true)
      return [{ statement, hazards: [], note: 'It keeps its rows, and only new ones get the change' }];
    return [{ statement, hazards: ['destroys-data'], note: 'It is built anew, without the rows that it has gathered' }];
  });

  const gone = Object.entries(before.models).filter(
    ([alias, { isKept }]) => !isKept && !models.some((model) => dbtAliasOf(model) === alias),
  );
  return [
    ...steps,
    ...gone.map(([alias, model]): ShownStep => {
      const note = `Its rows stay in the table ${publishedNameOf(alias)}`;
      return keepsRows(model)
        ? { statement: `stop building ${alias} (${model.materialized})`, hazards: [], note }
        : { statement: `drop ${alias} (${model.materialized})`, hazards: [] };
    }),
  ];
}

/** The nearest first. */
function ancestorsOf(model: DbtNode, { nodes }: DbtManifest): DbtNode[] {
  const reached = new Set(model.depends_on?.nodes);
  for (const id of reached) for (const parent of nodes[id]?.depends_on?.nodes ?? []) reached.add(parent);
  return [...reached].flatMap((id) => nodes[id] ?? []);
}
