/** A throwaway copy of a module, joined to one component's state and variables. */
import { existsSync } from 'node:fs';
import { cp, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { AdapterError, type Fields, infoEntry, type Outputs } from '../../adapters-sdk/index.js';
import type { Module } from './modules.js';
import { type Plan, secretsOfPlan } from './plans.js';
import { askTofu, runTofu, type Site, type Tofu } from './runTofu.js';
import { hide, sensitiveTextsIn } from './secrets.js';
import { SCHEMA } from './states.js';
import type { Request } from './variables.js';

export interface Workspace {
  secrets: ReadonlySet<string>;
  plan: (...options: string[]) => Promise<Plan>;
  /** The last plan, as OpenTofu prints it. */
  describe: () => Promise<string>;
  /** Carries out the last plan, and nothing else. */
  apply: () => Promise<void>;
  outputs: () => Promise<Outputs>;
}

export interface WorkspaceOptions extends Tofu {
  module: Module;
  request: Request;
  variables: Fields;
  /** The state's table. Without one, the state is empty and nothing is stored. */
  table: string | undefined;
}

const PLAN = 'meshwright.plan';
const VARIABLES = 'meshwright.tfvars.json';
/** Somebody may be working on the state by hand. */
const WAIT_FOR_LOCK = '-lock-timeout=10m';
/** Where OpenTofu leaves a state that it could not store. */
const RESCUED_STATE = 'errored.tfstate';

export async function inWorkspace<Result>(
  options: WorkspaceOptions,
  work: (workspace: Workspace) => Promise<Result>,
): Promise<Result> {
  const { program, env, module, request, variables, table } = options;
  const root = await mkdtemp(join(tmpdir(), 'meshwright-tofu-'));
  const folder = join(root, module.folder);
  const site = { program, env, folder, signal: request.signal, secrets: new Set(options.secrets) };
  learnSecrets(site, module, (name) => variables[name] ?? env[`TF_VAR_${name}`]);
  const backend = table ? { pg: { schema_name: SCHEMA, table_name: table, skip_index_creation: true } } : { local: {} };
  const rescued = join(folder, RESCUED_STATE);

  try {
    await cp(module.copy, root, { recursive: true, verbatimSymlinks: true });
    // An override takes the place of any backend that the module names. In a file of variables, text is never code.
    await writeFile(join(folder, 'zz_meshwright_override.tf.json'), JSON.stringify({ terraform: { backend } }));
    await writeFile(join(folder, VARIABLES), JSON.stringify(variables));
    await runTofu(site, ['init', WAIT_FOR_LOCK]);
    return await work(workspaceAt(site, options));
  } catch (cause) {
    if (!existsSync(rescued)) throw cause;
    const solutions = [`Ask the adapter's operator to run "tofu state push ${RESCUED_STATE}" in ${folder}.`];
    throw new AdapterError('OpenTofu could not store its state in PostgreSQL', { cause, solutions });
  } finally {
    if (!existsSync(rescued)) await rm(root, { recursive: true, force: true });
  }
}

function workspaceAt(site: Site, { module, request: { operation, log } }: WorkspaceOptions): Workspace {
  const locking = operation === 'validate' ? '-lock=false' : WAIT_FOR_LOCK;
  return {
    secrets: site.secrets,
    async plan(...options) {
      await runTofu(site, ['plan', `-out=${PLAN}`, `-var-file=${VARIABLES}`, locking, ...options]);
      const plan = JSON.parse(await askTofu(site, ['show', '-json', `-plan=${PLAN}`])) as Plan;
      learnSecrets(site, module, (name) => plan.variables?.[name]?.value);
      for (const secret of secretsOfPlan(plan)) site.secrets.add(secret);
      return plan;
    },
    async describe() {
      const text = await askTofu(site, ['show', '-no-color', `-plan=${PLAN}`]);
      return hide(text, site.secrets)
        .replace(/^[^]*?OpenTofu will perform the following actions:\n/, '')
        .replaceAll(/^\n+|\s+$/g, '');
    },
    apply: () => runTofu(site, ['apply', WAIT_FOR_LOCK, PLAN], log),
    outputs: async () => outputsOf(module, await askTofu(site, ['output', '-json', `-var-file=${VARIABLES}`])),
  };
}

function learnSecrets({ secrets }: Site, { variables }: Module, valueOf: (name: string) => unknown): void {
  for (const [name, { sensitive }] of variables) {
    for (const secret of sensitiveTextsIn(valueOf(name), sensitive)) secrets.add(secret);
  }
}

/** `privateInfo.outputs` has the form in which existing adapters look for the outputs of their dependencies. */
function outputsOf(module: Module, json: string): Outputs {
  const outputs = Object.entries(JSON.parse(json) as Record<string, { value: unknown; sensitive: boolean }>);
  const entryOf = (name: string, value: unknown) =>
    infoEntry(module.outputs.get(name)?.description ?? name, typeof value === 'string' ? value : JSON.stringify(value));
  const open = outputs.filter(([, { sensitive }]) => !sensitive);
  return {
    publicInfo: Object.fromEntries(open.map(([name, { value }]) => [name, entryOf(name, value)])),
    privateInfo: { outputs: Object.fromEntries(outputs.map(([name, { value }]) => [name, { value }])) },
  };
}
