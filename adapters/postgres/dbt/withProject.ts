/** Lays a dbt project out in a temporary folder, and runs dbt on it. */
import { lchown, mkdir, mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import pg from 'pg';
import {
  AdapterError,
  type DbtManifest,
  type DbtRunResults,
  dbtSettingsOf,
  type Log,
  readDbtManifest,
  readDbtRunResults,
  type RunTerms,
} from '../../../adapters-sdk/index.js';
import type { Settings } from '../settings.js';
import type { DbtSpecific } from './describeDbt.js';
import { needsDownload, withLocalPackages } from './packages.js';
import { ENV_PREFIX, overridingMacros, redirectProject, type SourcePlaces } from './redirectProject.js';
import { findProgram, runProgram } from './runProgram.js';

export interface ProjectOptions extends Pick<DbtSpecific, 'project' | 'env' | 'threads'> {
  settings: Settings['dbt'];
  /** The login, and the one schema that is built in. dbt parses without connecting. */
  target: { name: string; url: string; schema: string };
  vars: Record<string, unknown>;
  signal: AbortSignal;
  log?: Log;
}

export interface Project {
  parse: () => Promise<DbtManifest>;
  /** It throws if dbt could not begin. What then failed is in the results. */
  build: (sources: SourcePlaces, args?: string[]) => Promise<{ manifest: DbtManifest; results: DbtRunResults }>;
}

const DEFAULT_THREADS = 4;
/** dbt keeps a variable with this prefix from models, and out of its logs. */
const PASSWORD = 'DBT_ENV_SECRET_MESHWRIGHT_PASSWORD';
const QUIET = ['--no-send-anonymous-usage-stats', '--no-version-check', '--no-use-colors', '--log-level-file=none'];

/** One for each thread, one for dbt itself and one for us, and room for those that are still closing. */
export function connectionsFor({ threads = DEFAULT_THREADS }: DbtSpecific): number {
  return 2 * threads + 2;
}

export function varsOf({ vars }: DbtSpecific, { from, to }: RunTerms['window']): Record<string, unknown> {
  return { ...vars, window_from: from.toISOString(), window_to: to.toISOString() };
}

export async function withProject<Result>(
  options: ProjectOptions,
  work: (project: Project) => Promise<Result>,
): Promise<Result> {
  const program = await findProgram(options.settings.program);
  const home = await mkdtemp(join(tmpdir(), 'meshwright-dbt-'));
  try {
    return await work(await layOut(home, program, options));
  } finally {
    await rm(home, { recursive: true, force: true, maxRetries: 3 });
  }
}

async function layOut(home: string, program: string, options: ProjectOptions): Promise<Project> {
  const { project = {}, env: given = {}, settings, target, vars, signal, log } = options;
  const files = withLocalPackages(project);
  const { macroFolder } = dbtSettingsOf(files);
  const folder = join(home, 'project');
  const output = join(home, 'target');
  const macros = join(folder, macroFolder, 'meshwright_overrides.sql');
  const { profile, password } = profileOf(options);
  const env = {
    ...Object.fromEntries(Object.entries(given).map(([name, value]) => [ENV_PREFIX + name, value])),
    HOME: home,
    TMPDIR: home,
    LANG: 'C.UTF-8',
    TZ: 'UTC',
    DO_NOT_TRACK: '1',
    [PASSWORD]: password,
  };
  const common = [
    ...QUIET,
    '--log-format=json',
    `--log-path=${output}`,
    `--profiles-dir=${home}`,
    '--profile=meshwright',
    `--target=${target.name}`,
    `--vars=${JSON.stringify(vars)}`,
  ];

  async function invoke(...args: string[]): Promise<string | undefined> {
    const invocation = { program, args: [...args, ...common], folder, env, user: settings.user, signal, log };
    return (await runProgram(invocation))?.replaceAll(`${folder}/`, '');
  }
  const read = (name: string) => readFile(join(output, name), 'utf8');

  for (const [path, text] of Object.entries(redirectProject(files, given))) await write(join(folder, path), text);
  await write(macros, overridingMacros({}));
  await write(join(home, 'profiles.yml'), JSON.stringify(profile));
  if (settings.user !== undefined) await handOver(home, settings.user);
  if (needsDownload(files, settings)) refuseFailure('install its packages', await invoke('deps'));

  return {
    async parse() {
      refuseFailure('read the project', await invoke('parse', `--target-path=${output}`));
      return readDbtManifest(await read('manifest.json'));
    },
    async build(sources, args = []) {
      await writeFile(macros, overridingMacros(sources));
      const failure = await invoke('build', `--target-path=${output}`, ...args);
      const results = await read('run_results.json').then(readDbtRunResults, () => undefined);
      const isExplained = results?.results.some(({ status }) => !['success', 'pass', 'warn'].includes(status));
      if (!isExplained) refuseFailure('build the project', failure);
      if (!results) throw new AdapterError('dbt has written no results', { solutions: ['Give the project a model.'] });
      return { results, manifest: readDbtManifest(await read('manifest.json')) };
    },
  };
}

function profileOf({ target, threads = DEFAULT_THREADS }: ProjectOptions): { profile: object; password: string } {
  const { host, port, user, password = '', database } = new pg.Client(target.url);
  const query = new URL(target.url).searchParams;
  const output = {
    type: 'postgres',
    host: host.replaceAll(/^\[|\]$/g, ''),
    port,
    user,
    password: `{{ env_var('${PASSWORD}') }}`,
    dbname: database,
    schema: target.schema,
    threads,
    sslmode: query.get('sslmode')?.replace('no-verify', 'require'),
    sslrootcert: query.get('sslrootcert') ?? undefined,
  };
  return { profile: { meshwright: { target: target.name, outputs: { [target.name]: output } } }, password };
}

function refuseFailure(what: string, failure: string | undefined): void {
  if (failure !== undefined) throw new AdapterError(`dbt cannot ${what}: ${failure}`, { field: 'specific.dbt' });
}

async function write(file: string, text: string): Promise<void> {
  await mkdir(dirname(file), { recursive: true });
  await writeFile(file, text);
}

async function handOver(folder: string, user: number): Promise<void> {
  for (const path of ['', ...(await readdir(folder, { recursive: true }))])
    await lchown(join(folder, path), user, user);
}
