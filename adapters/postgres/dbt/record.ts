/** What the adapter remembers of a dbt workload's last run that was published. */
import {
  type Component,
  dbtAliasOf,
  type DbtManifest,
  dbtModelsOf,
  type DbtNode,
  type Lineage,
  type Problem,
} from '../../../adapters-sdk/index.js';
import { type Holder, readRecords } from '../database/records.js';
import type { Place } from '../database/workspace.js';
import { textOf } from '../describe/fields.js';
import { digest, keyOf } from '../names.js';
import type { DbtWorkload } from './describeDbt.js';
import { publishedNameOf, relationsIn } from './relations.js';

export interface ModelRecord {
  materialized: string;
  /** Of its own code and settings, and of the macros that it calls. */
  digest: string;
  /** It has left the project, and its table stays for its rows. */
  isKept?: boolean;
}

export interface DbtRecord {
  kind: 'dbt';
  /** Of all that the workload says. */
  digest: string;
  /** By their aliases. */
  models: Record<string, ModelRecord>;
  lineage?: Lineage;
}

const BUILT_ANEW = ['table', 'view', 'seed', 'materialized_view'];

/** As incremental models and snapshots do. Of a project's own materialization, it is safer to think so. */
export function keepsRows({ materialized }: ModelRecord): boolean {
  return !BUILT_ANEW.includes(materialized);
}

export function readDbtRecords(holder: Holder): Promise<Map<string, DbtRecord>> {
  return readRecords<DbtRecord>(holder, 'dbt');
}

export interface Past {
  /** With the rows that a workload has gathered which has left the product, so that they outlast a change of its name. */
  own: DbtRecord;
  /** The aliases of the models of the product's other dbt workloads. */
  others: Set<string>;
}

export async function readPast(place: Place, { key }: DbtWorkload, components: Component[]): Promise<Past> {
  const records = await readDbtRecords(place);
  const present = new Set(components.map(keyOf));
  const modelsOf = (isWanted: (holder: string) => boolean) =>
    [...records].flatMap(([holder, { models }]) => (isWanted(holder) ? Object.entries(models) : []));
  const others = new Set(modelsOf((holder) => holder !== key && present.has(holder)).map(([alias]) => alias));
  const inherited = modelsOf((holder) => !present.has(holder))
    .filter(([alias, model]) => keepsRows(model) && !others.has(alias))
    .map(([alias, model]): [string, ModelRecord] => [alias, { ...model, isKept: true }]);
  const own = records.get(key) ?? { kind: 'dbt', digest: '', models: Object.fromEntries(inherited) };
  return { own, others };
}

export async function problemsOfModelNames(place: Place, { others }: Past, aliases: string[]): Promise<Problem[]> {
  const live = await relationsIn(place.admin, place.schema, aliases.map(publishedNameOf));
  const isTaken = (alias: string) =>
    others.has(alias) || (live.get(publishedNameOf(alias))?.owner ?? place.runner) !== place.runner;
  return aliases.filter(isTaken).map((alias) => ({
    message: `The model "${alias}" needs the name ${publishedNameOf(alias)}, which another part of the product has`,
    solution: 'Give the model an alias.',
  }));
}

export function digestOf({ project, sources, vars, env }: DbtWorkload): string {
  return digest(JSON.stringify([project, sources, vars, env]));
}

export function recordOf(workload: DbtWorkload, manifest: DbtManifest, earlier: DbtRecord): DbtRecord {
  const kept = Object.entries(earlier.models)
    .filter(([, model]) => keepsRows(model))
    .map(([alias, model]): [string, ModelRecord] => [alias, { ...model, isKept: true }]);
  const built = dbtModelsOf(manifest).map((model): [string, ModelRecord] => [
    dbtAliasOf(model),
    { materialized: textOf(model.config?.materialized) ?? 'table', digest: digestOfModel(model, manifest, workload) },
  ]);
  return { kind: 'dbt', digest: digestOf(workload), models: Object.fromEntries([...kept, ...built]) };
}

/** The aliases of the models that are dropped. */
export function goneFrom(before: DbtRecord, after: DbtRecord): string[] {
  return Object.keys(before.models).filter((alias) => !Object.hasOwn(after.models, alias));
}

/** An ephemeral model becomes a part of those that read it. */
function digestOfModel(model: DbtNode, manifest: DbtManifest, workload: DbtWorkload): string {
  const { project = {}, vars = {}, sources = {} } = workload;
  const parents = model.depends_on?.nodes ?? [];
  const code = [
    model.raw_code || (project[model.original_file_path ?? ''] ?? model.checksum?.checksum),
    ...macrosOf(model, manifest),
  ].join('\n');
  const inlined = parents
    .flatMap((id) => manifest.nodes[id] ?? [])
    .filter(({ config }) => config?.materialized === 'ephemeral')
    .map((parent) => digestOfModel(parent, manifest, workload));
  const given = [
    Object.entries(vars).filter(([name]) => code.includes(name)),
    Object.entries(sources).filter(([name]) => parents.some((id) => id.endsWith(`.${name}`))),
  ];
  return digest(code, JSON.stringify([model.config, given]), ...inlined.sort());
}

/** Those of the project and its packages, without dbt's own and ours. */
function macrosOf(model: DbtNode, { macros }: DbtManifest): string[] {
  const isTeams = (id: string) => !/^macro\.(?:dbt|dbt_postgres)\.|\.source$/.test(id);
  const reached = new Set(model.depends_on?.macros?.filter(isTeams));
  for (const id of reached)
    for (const next of macros?.[id]?.depends_on?.macros?.filter(isTeams) ?? []) reached.add(next);
  return [...reached].sort().map((id) => macros?.[id]?.macro_sql ?? '');
}
