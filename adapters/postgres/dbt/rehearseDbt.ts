/** Has dbt build a project from empty sources, and puts tables like its models into the rehearsal of their product. */
import {
  AdapterError,
  dbtAliasOf,
  type DbtManifest,
  dbtModelsOf,
  type DbtOutcome,
  dbtOutcomeOf,
  type Lineage,
  type Problem,
} from '../../../adapters-sdk/index.js';
import { type Login, overTime, withLogin } from '../database/logins.js';
import { qualified } from '../names.js';
import { type Findings, mergeFindings } from '../plan/findings.js';
import type { ShownStep } from '../plan/previewOf.js';
import type { PlanContext } from '../plan/withPlanContext.js';
import { itemKey } from '../structure/item.js';
import { changedModels } from './changedModels.js';
import type { DbtWorkload } from './describeDbt.js';
import { findPlainSource, findSource, type FoundSource, type KnownSource, knownSourceOf } from './findSource.js';
import { lineageOfModels } from './lineageOfModels.js';
import { digestOf, goneFrom, type Past, problemsOfModelNames, readPast, recordOf } from './record.js';
import { createStandIn, publishedNameOf, relationsIn } from './relations.js';
import { tidy } from './runProgram.js';
import { replaceStandIns } from './standIns.js';
import { connectionsFor, type Project, varsOf, withProject } from './withProject.js';

export interface DbtRehearsal extends Findings {
  steps: ShownStep[];
  /** Whether its ports can count on the rehearsal having its models. */
  isWhole: boolean;
  summary?: string;
  lineage?: Lineage | undefined;
}

type Context = PlanContext & { environment: string | undefined };

const LONGEST_REHEARSAL = 200;
const WITHOUT_TESTS = ['--exclude-resource-type=test', '--exclude-resource-type=unit_test'];
/** What would fail on the real rows too. */
const CERTAIN = /does not exist|syntax error|is ambiguous|must appear in the GROUP BY|enforced contract|is undefined/;

export async function rehearseDbt(context: Context, workload: DbtWorkload): Promise<DbtRehearsal> {
  const nothing = { problems: [], warnings: [], steps: [] };
  if (workload.external) return { ...nothing, isWhole: true, summary: 'Its team runs dbt' };
  const components = context.product.parts.map(({ component }) => component);
  const past = await readPast(context.space, workload, components);
  if (await isAsBuilt(context, workload, past))
    return { ...nothing, isWhole: true, summary: 'No model changes', lineage: past.own.lineage };
  try {
    return await withRehearser(context, workload, (login, project) =>
      rehearse(context, workload, { login, project, past }),
    );
  } catch (error) {
    if (!(error instanceof AdapterError)) throw error;
    const problem = { message: error.message, field: error.field, solution: error.solutions.join('\n') || undefined };
    return { ...nothing, problems: [problem], isWhole: false };
  }
}

/** The plan may change the product's own tables, so a project that reads one is always tried. */
async function isAsBuilt({ space }: Context, workload: DbtWorkload, { own }: Past): Promise<boolean> {
  const readsOwnTables = Object.values(workload.sources ?? {}).some((stated) => !stated.includes(':'));
  if (readsOwnTables || own.digest !== digestOf(workload)) return false;
  const names = Object.keys(own.models).map(publishedNameOf);
  return (await relationsIn(space.admin, space.schema, names)).size === names.length;
}

/** dbt commits, so it cannot share the rehearsal's transaction. Its schemas go with its login. */
function withRehearser<Result>(
  { space: { admin, signal }, scratch, settings, environment = '' }: Context,
  workload: DbtWorkload,
  work: (login: Login, project: Project) => Promise<Result>,
): Promise<Result> {
  const timeLimit = overTime('The rehearsal of dbt', LONGEST_REHEARSAL, 'Set specific.dbt.rehearse to false.');
  const connections = connectionsFor(workload);
  const terms = {
    family: scratch.runner,
    purpose: 'read' as const,
    roles: [scratch.runner],
    signal,
    timeLimit,
    connections,
  };
  return withLogin(admin, terms, async (login) => {
    const { name, url } = login;
    await admin.query(`CREATE SCHEMA ${name} AUTHORIZATION ${name}`);
    const vars = varsOf(workload, { from: new Date(0), to: new Date() });
    const target = { name: environment, url, schema: name };
    const options = { ...workload, settings: settings.dbt, target, vars, signal: login.signal };
    return withProject(options, (project) => work(login, project));
  });
}

async function rehearse(
  context: Context,
  workload: DbtWorkload,
  { login, project, past }: { login: Login; project: Project; past: Past },
): Promise<DbtRehearsal> {
  const { space } = context;
  const hasSources = Object.values(workload.project ?? {}).some((text) => /\bsources["']?\s*:/.test(text));
  const parsed = hasSources || workload.rehearse === false ? await project.parse() : undefined;
  const { sources, isComplete, ...ofSources } = await standInForSources(context, workload, { login, parsed });
  const stepsOf = (manifest: DbtManifest) => changedModels(manifest, past.own, recordOf(workload, manifest, past.own));
  if (parsed && (workload.rehearse === false || !isComplete))
    return { ...ofSources, steps: stepsOf(parsed), isWhole: false };

  const { manifest, results } = await project.build(Object.fromEntries(sources), WITHOUT_TESTS);
  const { errors } = dbtOutcomeOf(results, manifest, []);
  const aliases = dbtModelsOf(manifest).map(dbtAliasOf);
  const problems = await problemsOfModelNames(space, past, aliases);
  const findings = mergeFindings(ofSources, { problems }, ...errors.map(judgeError));
  const steps = stepsOf(manifest);
  const summary = `Of its ${aliases.length} models, ${steps.length === 1 ? '1 changes' : `${steps.length} change`}`;
  if (errors.length > 0) return { ...findings, steps, summary, isWhole: false };

  const built = await relationsIn(space.admin, login.name, aliases);
  const gone = goneFrom(past.own, recordOf(workload, manifest, past.own));
  await replaceStandIns(context.scratch, { built, gone });
  const lineage = lineageOfModels({ manifest, built, sources: [...sources.values()] });
  return { ...findings, steps, summary, lineage, isWhole: true };
}

/** Whoever may plan may not read, so each source is an empty table with its columns. */
async function standInForSources(
  context: Context,
  { sources: stated = {} }: DbtWorkload,
  { login, parsed }: { login: Login; parsed: DbtManifest | undefined },
) {
  const { space, product, environment } = context;
  const declared = new Map(Object.values(parsed?.sources ?? {}).map((it) => [`${it.source_name}.${it.name}`, it]));
  const read = new Set(Object.values(parsed?.nodes ?? {}).flatMap((node) => node.depends_on?.nodes ?? []));
  const problems = Object.keys(stated)
    .filter((name) => !declared.has(name))
    .map((name): Problem => {
      const solution = `Write it as SOURCE.TABLE. The project has: ${[...declared.keys()].join(', ') || 'none'}.`;
      return { message: `The dbt project has no source "${name}"`, field: 'specific.dbt.sources', solution };
    });
  const warnings: Problem[] = [];
  const sources = new Map<string, KnownSource>();
  let isComplete = true;

  for (const [name, source] of [...declared].filter(([, { unique_id: id }]) => read.has(id))) {
    const given = stated[name];
    const { relation, problem } =
      given === undefined
        ? await findPlainSource(space, name, source.schema, source.identifier)
        : (plannedTable(context, given) ??
          (await findSource({ space, homes: product.homes, environment }, name, given)));
    if (problem) warnings.push(problem);
    isComplete &&= relation !== undefined;
    if (!relation) continue;
    const schema = `${login.name}_${sources.size}`;
    await space.admin.query(`CREATE SCHEMA ${schema} AUTHORIZATION ${login.name}`);
    await login.db.query(createStandIn(qualified(schema, relation.name), relation));
    const outsideName = given === undefined ? `${relation.schema}.${relation.name}` : undefined;
    sources.set(name, { ...knownSourceOf({ ...relation, schema }, given ?? ''), outsideName });
  }
  return { problems, warnings, sources, isComplete };
}

/** A table of the product's own, as the plan will leave it. */
function plannedTable({ live, space }: Context, name: string): FoundSource | undefined {
  const parts = live.whole(itemKey('table', name)).filter(({ kind }) => kind === 'column');
  const isOwnType = (type: string) => live.items.has(itemKey('type', type.replace(/\[\]$/, '')));
  const columns = parts
    .sort((a, b) => (a.position ?? 0) - (b.position ?? 0))
    .map(({ name: column, type = 'text' }) => ({ name: column, type: isOwnType(type) ? 'text' : type }));
  return columns.length > 0 ? { relation: { schema: space.schema, name, columns } } : undefined;
}

function judgeError({ unique_id: id, message }: DbtOutcome['errors'][number]): Partial<Findings> {
  const text = tidy(message ?? `${id} has failed`);
  const field = 'specific.dbt.project';
  if (CERTAIN.test(text)) {
    const solution =
      'Correct the project. If it only fails because sources are empty, set specific.dbt.rehearse to false.';
    return { problems: [{ message: text, field, solution }] };
  }
  return {
    warnings: [{ message: `It could not be rehearsed: ${text}`, field, solution: 'It may work on the real rows.' }],
  };
}
