/** The entities of a product that is made of a dbt project. */
import { compact } from '../contracts/standards.js';
import { InputError } from '../errors.js';
import type { Mapping } from '../yaml/data.js';
import type { DbtManifest, DbtNode } from './artifacts.js';
import { chooseModels, nameOfSource, portOfSource } from './choosePorts.js';
import { claimOf } from './claimOf.js';
import { contractOfModel, documentedColumnsOf, type RealColumn } from './contractOfModel.js';
import { dbtAliasOf, dbtModelsOf, dbtTableOf, nodesOf } from './models.js';

export interface DbtProductOptions {
  domain: string;
  /** By default the project's. */
  name?: string | undefined;
  owner?: string | undefined;
  /** Whether the catalog has the domain, so that the product must not define it again. */
  hasDomain?: boolean | undefined;
  /** The models that get a port, as `chooseModels` takes them. */
  select?: string[] | undefined;
  /** The project's folder, from that of the workload. Without it, the team runs dbt by itself. */
  project?: string | undefined;
  /** Where the team's own dbt builds, if not where the manifest says. */
  schema?: string | undefined;
  /** The ids of the ports that a source may be. */
  ports?: string[] | undefined;
  /** For each `source.table` that is known, the id of its port. */
  sources?: Record<string, string> | undefined;
  vars?: Record<string, string> | undefined;
  env?: Record<string, string> | undefined;
  /** By the models' ids. */
  columns?: ReadonlyMap<string, RealColumn[]> | undefined;
}

export interface DbtProduct {
  id: string;
  owner: string;
  workload: string;
  ports: string[];
  /** For each `source.table` that is a port, its id. */
  sources: Record<string, string>;
  /** Each entity by its path. */
  files: Map<string, Mapping>;
  /** What could not be carried over. */
  notes: string[];
}

export const DBT_WORKLOAD_FOLDER = 'dbt';
const DOMAIN_FOLDER = 'domain';
const ADAPTER = 'urn:dmb:itm:postgres:1';
const VERSION = '1.0.0';

interface Naming {
  domain: string;
  name: string;
  owner: string;
}

export function productOfManifest(manifest: DbtManifest, options: DbtProductOptions): DbtProduct {
  const projectName = manifest.metadata.project_name ?? dbtModelsOf(manifest)[0]?.package_name ?? 'dbt';
  const { domain, name = slugOf(projectName), owner = `group:${domain}`, project } = options;
  const naming = { domain, name, owner };
  const idOf = (folder: string) => `urn:dmb:cmp:${domain}:${name}:1:${folder}`;
  const models = chooseModels(manifest, options.select);
  if (models.length === 0)
    throw new InputError('No model of the project can be a port', { fix: 'Choose some with --select.' });

  const othersPorts = options.ports?.filter((id) => !id.toLowerCase().startsWith(idOf('')));
  const { sources, notes } = matchSources(manifest, { ...options, ports: othersPorts });
  const readsFrom = [...new Set(Object.values(sources))].filter((it) => it.includes(':'));
  const schemaOf = (model: DbtNode | undefined) => options.schema ?? model?.schema ?? 'public';
  const dbt =
    project === undefined
      ? { external: { schema: schemaOf(models[0]) } }
      : compact({ project: { $dbt: project }, sources, vars: options.vars, env: options.env });
  const following = readsFrom.length > 0 ? { after: readsFrom } : null;
  // That is OpenLineage's name for an invocation. Without it, each model's event would be a run of the whole project.
  const trigger = project === undefined ? { job: `dbt-run-${projectName}` } : following;
  const workload = { folder: DBT_WORKLOAD_FOLDER, type: 'workload', description: `The dbt project ${projectName}` };
  const files = new Map([
    ['catalog-info.yaml', systemOf(`The models of the dbt project ${projectName}`, naming)],
    [
      pathOf(DBT_WORKLOAD_FOLDER),
      componentOf(workload, naming, { name: 'dbt', readsFrom, trigger, specific: { dbt } }),
    ],
  ]);
  if (!options.hasDomain) files.set(pathOf(DOMAIN_FOLDER), domainOf(naming));

  const claims = nodesOf(manifest).flatMap((test) => claimOf(test, manifest) ?? []);
  const ports = models.map((model) => {
    const alias = dbtAliasOf(model);
    let folder = slugOf(alias);
    for (let number = 2; folder === DOMAIN_FOLDER || files.has(pathOf(folder)); number++)
      folder = `${slugOf(alias)}-${number}`;
    const columns = options.columns?.get(model.unique_id);
    const own = claims.filter((claim) => claim.model === model);
    const { ref, contact } = ownerOf(model, manifest);
    const description = model.description?.trim() || `The model ${model.name} of the dbt project ${projectName}`;
    const source =
      project === undefined
        ? { query: `SELECT * FROM ${quoted(schemaOf(model))}.${quoted(alias)}` }
        : { table: dbtTableOf(alias) };
    const fields = {
      name: alias,
      tags: (model.tags ?? []).map((tag) => ({ tagFQN: tag, source: 'Tag', labelType: 'Manual', state: 'Confirmed' })),
      dependsOn: [idOf(DBT_WORKLOAD_FOLDER)],
      dbtModel: model.unique_id,
      __dataContractEnabled: own.length > 0 || null,
      specific: { view: alias, ...source },
      dataContract: contractOfModel(model, { claims: own, columns, owner: contact }),
    };
    files.set(
      pathOf(folder),
      componentOf({ folder, type: 'outputport', description }, { ...naming, owner: ref ?? owner }, fields),
    );
    notes.push(...notesOnColumns(model, columns));
    return idOf(folder);
  });
  return {
    id: `urn:dmb:dp:${domain}:${name}:1`,
    owner,
    workload: idOf(DBT_WORKLOAD_FOLDER),
    ports,
    sources,
    files,
    notes,
  };
}

function matchSources(manifest: DbtManifest, { sources: known = {}, ports = [], project }: DbtProductOptions) {
  const builders = nodesOf(manifest).filter(({ resource_type: type }) => type === 'model' || type === 'snapshot');
  const read = new Set(builders.flatMap((model) => model.depends_on?.nodes ?? []));
  const sources: Record<string, string> = {};
  const notes: string[] = [];
  for (const source of Object.values(manifest.sources ?? {}).filter(({ unique_id: id }) => read.has(id))) {
    const name = nameOfSource(source);
    const port = known[name] ?? portOfSource(source, ports);
    if (port !== undefined) sources[name] = port;
    else if (project !== undefined)
      notes.push(`The source ${name} matches no port, so it is read from ${source.schema}.${source.identifier}.`);
  }
  return { sources, notes };
}

function notesOnColumns(model: DbtNode, real: RealColumn[] | undefined): string[] {
  const alias = dbtAliasOf(model);
  const documented = [...documentedColumnsOf(model).keys()];
  if (!real) {
    const shown = documented.length > 0 ? 'those that are documented' : 'all, and its contract lists none';
    return [`The columns of ${alias} are not known before dbt has built it, so its port shows ${shown}.`];
  }
  const stale = documented.filter((name) => !real.some((column) => column.name === name));
  return stale.map((name) => `${alias}.${name} is documented, but the model has no such column. It is left out.`);
}

/** From the model's `meta.owner`, or else from its group. */
function ownerOf({ meta, group }: DbtNode, { groups }: DbtManifest) {
  const stated = typeof meta?.owner === 'string' ? meta.owner : undefined;
  if (stated && /^(?:user|group):\S+$/.test(stated)) return { ref: stated };
  const ofGroup = Object.values(groups ?? {}).find(({ name }) => name === group)?.owner ?? undefined;
  return { ref: group ? `group:${group}` : undefined, contact: stated ? { name: stated } : ofGroup };
}

function domainOf({ domain, owner }: Naming): Mapping {
  return entityOf('Domain', { name: domain }, { owner, mesh: { name: domain } });
}

function systemOf(description: string, { domain, name, owner }: Naming): Mapping {
  const mesh = { name, version: VERSION, projectOwner: owner };
  const spec = { type: 'dataproduct', domain: `domain:${domain}`, owner, mesh };
  return entityOf('System', { name: `${domain}.${name}.1`, description }, spec);
}

function componentOf(
  { folder, type, description }: Record<'folder' | 'type' | 'description', string>,
  { domain, name, owner }: Naming,
  { name: title = folder, ...fields }: Mapping,
): Mapping {
  const system = `${domain}.${name}.1`;
  const mesh = compact({ name: title, version: VERSION, infrastructureTemplateId: ADAPTER, ...fields });
  const spec = { type, lifecycle: 'production', owner, system: `system:${system}`, mesh };
  return entityOf('Component', { name: `${system}.${folder}`, description }, spec);
}

function entityOf(kind: string, metadata: Mapping, spec: Mapping): Mapping {
  return { apiVersion: 'backstage.io/v1alpha1', kind, metadata, spec };
}

function pathOf(folder: string): string {
  return `${folder}/catalog-info.yaml`;
}

function slugOf(name: string): string {
  const plain = name.normalize('NFKD').replaceAll(/\p{M}/gu, '').toLowerCase();
  return plain.replaceAll(/[^a-z0-9]+/g, '-').replaceAll(/^-|-$/g, '') || 'model';
}

function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
