import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { AdapterError } from '../adapters-sdk/index.js';
import { foreseeColumns } from '../adapters/postgres/dbt/foreseeColumns.js';
import { varsOf, withProject } from '../adapters/postgres/dbt/withProject.js';
import type { FileDiff, MergeConflict } from '../core/changes/schemas.js';
import { type DbtManifest, readDbtCatalog, readDbtManifest } from '../core/dbt/artifacts.js';
import { nameOfSource } from '../core/dbt/choosePorts.js';
import type { RealColumn } from '../core/dbt/contractOfModel.js';
import { DBT_WORKLOAD_FOLDER, type DbtProductOptions, productOfManifest } from '../core/dbt/productOfManifest.js';
import { DBT_PROJECT_FILE } from '../core/dbt/projectSettings.js';
import { InputError } from '../core/errors.js';
import { defaultLimits } from '../core/limits.js';
import { writeYaml } from '../core/yaml/writeYaml.js';
import { mergeImport, readLastImport } from '../sources/dbt/mergeImport.js';
import { LARGEST_ARTIFACT, readDbtProject } from '../sources/dbt/readDbtProject.js';
import { readTextFile } from '../sources/readTextFile.js';
import { folderTree } from '../sources/trees/folderTree.js';

/** These are remembered for the next import. */
export interface DbtChoices extends Partial<
  Pick<DbtProductOptions, 'domain' | 'name' | 'owner' | 'hasDomain' | 'select' | 'schema' | 'sources' | 'vars' | 'env'>
> {
  /** Whether the team goes on running dbt by itself. */
  external?: boolean | undefined;
}

export interface DbtImport {
  id: string;
  status: 'written' | 'updated' | 'unchanged' | 'checked';
  folder: string;
  owner: string;
  workload: string;
  ports: string[];
  sources: Record<string, string>;
  /** Where the product has the project. There is none if the team runs dbt. */
  project?: string;
  /** What an import into a folder that has had one changes. The first only names its files. */
  files: FileDiff[];
  conflicts: MergeConflict[];
  notes: string[];
}

interface Options {
  out: string;
  choices: DbtChoices;
  dryRun?: boolean | undefined;
  /** Gives the ids of the ports that a source may be. */
  findPorts: () => Promise<string[]>;
  /** Gives nothing for a domain that the catalog lacks. */
  findDomain?: (name: string) => Promise<{ owner?: string | undefined } | undefined>;
}

const DEFAULT_DOMAIN = 'imported';
const COPY = `${DBT_WORKLOAD_FOLDER}/project`;

/** `path` is a project's folder or its manifest. */
export async function importDbt(
  path: string,
  { out, choices: given, dryRun = false, findPorts, findDomain }: Options,
): Promise<DbtImport> {
  const last = await readLastImport(out);
  const choices = withEarlier(given, last?.options ?? {});
  // The answer is remembered, so that later imports give the same with and without a server.
  if (!last || choices.domain !== last.options.domain) {
    const known = await findDomain?.(choices.domain ?? DEFAULT_DOMAIN);
    choices.owner ??= known?.owner;
    choices.hasDomain = known !== undefined;
  }
  const { folder, manifestFile } = locate(path);
  const isExternal = choices.external === true || choices.schema !== undefined || folder === undefined;
  if (isExternal && manifestFile === undefined && choices.schema === undefined) {
    throw new InputError('It is not known in which schema your dbt builds', {
      fix: 'Give --schema, or import the manifest.json of one of its runs.',
    });
  }
  const project = folder !== undefined && !(isExternal && manifestFile) ? await readProject(folder) : {};
  const manifest = manifestFile
    ? readDbtManifest(await readTextFile(manifestFile, LARGEST_ARTIFACT), manifestFile)
    : await parse(project, choices);
  refuseUnknownSources(manifest, given);

  const place = isExternal ? undefined : placeOf(folder, out);
  const catalog = join(manifestFile ? dirname(manifestFile) : join(path, 'target'), 'catalog.json');
  const product = productOfManifest(manifest, {
    ...choices,
    domain: choices.domain ?? DEFAULT_DOMAIN,
    project: place === undefined ? undefined : relativeTo(DBT_WORKLOAD_FOLDER, place),
    ports: Object.keys(manifest.sources ?? {}).length > 0 ? await findPorts() : [],
    columns: await realColumnsOf(manifest, project, catalog),
  });

  const entities = [...product.files].map(([file, entity]) => [file, writeYaml(entity)] as const);
  const isCopied = folder !== undefined && place === COPY && realPathOf(folder) !== realPathOf(join(out, COPY));
  const copies = Object.entries(isCopied ? project : {}).map(([file, text]) => [`${COPY}/${file}`, text] as const);
  // Once the team works on the copy itself, no import may take it away.
  const made = Object.entries(last?.files ?? {}).filter(([file]) => isCopied || !file.startsWith(`${COPY}/`));
  const { files, conflicts } = await mergeImport(out, {
    last: last && { ...last, files: Object.fromEntries(made) },
    next: { options: { ...choices, sources: product.sources }, files: Object.fromEntries([...entities, ...copies]) },
    dryRun,
  });

  const outcome = !last ? 'written' : files.length > 0 ? 'updated' : 'unchanged';
  return {
    id: product.id,
    status: dryRun ? 'checked' : outcome,
    folder: out,
    owner: product.owner,
    workload: product.workload,
    ports: product.ports,
    sources: product.sources,
    project: place === undefined ? undefined : join(out, place),
    files: last ? files : files.map(({ path, action }) => ({ path, action, diff: '' })),
    conflicts,
    notes: product.notes,
  };
}

function withEarlier(given: DbtChoices, earlier: DbtChoices): DbtChoices {
  const stated = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const both = (key: 'sources' | 'vars' | 'env') => ({ ...earlier[key], ...given[key] });
  return { ...earlier, ...stated, sources: both('sources'), vars: both('vars'), env: both('env') };
}

/** A manifest that lies in a project's `target` brings that project along. */
function locate(path: string): { folder?: string; manifestFile?: string } {
  const fix = "Give a dbt project's folder, or its manifest.json.";
  const facts = statSync(path, { throwIfNoEntry: false });
  if (!facts) throw new InputError(`There is no file or folder ${path}`, { fix });
  if (basename(path) === DBT_PROJECT_FILE) return { folder: dirname(path) };
  const folder = facts.isDirectory() ? path : join(dirname(path), '..');
  const isProject = existsSync(join(folder, DBT_PROJECT_FILE));
  if (!facts.isDirectory()) return { folder: isProject ? folder : undefined, manifestFile: path };
  if (isProject) return { folder };
  throw new InputError(`${path} holds no ${DBT_PROJECT_FILE}`, { fix });
}

async function readProject(folder: string): Promise<Record<string, string>> {
  const { documentSize } = defaultLimits;
  return readDbtProject(await folderTree(folder, documentSize), '', documentSize).catch((cause: unknown) => {
    if (!(cause instanceof InputError)) throw cause;
    throw new InputError(`Cannot take the project in ${folder}: ${cause.message}`, { cause, fix: cause.fix });
  });
}

/** On a copy, and with a profile that leads nowhere, so neither the project nor a database is touched. */
function parse(project: Record<string, string>, { vars, env }: DbtChoices): Promise<DbtManifest> {
  const options = {
    project,
    env,
    vars: varsOf({ vars }, { from: new Date(0), to: new Date() }),
    settings: {},
    target: { name: 'import', url: 'postgresql://nobody:unused-password@database.invalid/none', schema: 'public' },
    signal: new AbortController().signal,
  };
  return withProject(options, ({ parse }) => parse()).catch((cause: unknown) => {
    if (!(cause instanceof AdapterError)) throw cause;
    const otherwise =
      'Give what the project needs with --var and --env-var, or import its target/manifest.json, which needs no dbt.';
    const solutions = cause.message.startsWith('dbt cannot') ? [otherwise] : [...cause.solutions];
    if (cause.message.startsWith('dbt is not'))
      solutions.push("Or import the project's target/manifest.json, which needs no dbt.");
    throw new InputError(cause.message, { cause, fix: solutions.join('\n') });
  });
}

function refuseUnknownSources(manifest: DbtManifest, { sources = {} }: DbtChoices): void {
  const names = Object.values(manifest.sources ?? {}).map(nameOfSource);
  const unknown = Object.keys(sources).find((name) => !names.includes(name));
  if (unknown === undefined) return;
  throw new InputError(`The project has no source "${unknown}"`, { fix: `It has: ${names.join(', ') || 'none'}.` });
}

/** The SQL says which columns there are today. Only the catalog of `dbt docs generate` has their types. */
async function realColumnsOf(manifest: DbtManifest, project: Record<string, string>, catalogFile: string) {
  const catalog = existsSync(catalogFile)
    ? readDbtCatalog(await readTextFile(catalogFile, LARGEST_ARTIFACT), catalogFile)
    : { nodes: {} };
  const columns = new Map<string, RealColumn[]>();
  for (const [id, node] of Object.entries(catalog.nodes))
    columns.set(
      id,
      Object.values(node.columns).sort((a, b) => a.index - b.index),
    );
  for (const [id, names] of foreseeColumns(manifest, project)) {
    const built = columns.get(id);
    columns.set(
      id,
      names.map((name) => ({ name, type: built?.find((it) => it.name === name)?.type })),
    );
  }
  return columns;
}

/** A descriptor takes files only from its product's folder, so a project that lies elsewhere is copied in. */
function placeOf(folder: string, out: string): string {
  const within = relative(realPathOf(out), realPathOf(folder));
  return within === '..' || within.startsWith('../') ? COPY : within;
}

function realPathOf(path: string): string {
  return existsSync(path) ? realpathSync(path) : resolve(path);
}

function relativeTo(from: string, to: string): string {
  const path = relative(`/${from}`, `/${to}`);
  return path.startsWith('..') ? path : `./${path}`;
}
