import { setImmediate as nextTurn } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { ExpectedError, InputError } from '../../core/errors.js';
import type { Finding } from '../../core/findings.js';
import { PER_ENVIRONMENT } from '../../core/forms/pages.js';
import type { Limits } from '../../core/limits.js';
import { type ActionKind, kindOfAction, unknownAction } from '../../core/templates/actions.js';
import { formIn, outputIn, type Step, stepsIn } from '../../core/templates/document.js';
import type { Files } from '../../core/templates/files.js';
import { partSecrets } from '../../core/templates/secrets.js';
import { type Data, describeType, isMapping, type Mapping, without } from '../../core/yaml/data.js';
import type { Action, Effects, Publication, Run } from './actions/action.js';
import { fetchPlain, fetchPlainFile, fetchTemplate, fetchTemplateFile } from './actions/fetch.js';
import { deleteFiles, fetchEntities, logMessage, renameFiles, writeEntity } from './actions/files.js';
import { publish, register } from './actions/publish.js';
import { mapExpressions } from './evaluateInput.js';
import { type Engine, ExpressionError, openEngine } from './openEngine.js';
import type { Template } from './readTemplate.js';
import { createWorkFolder } from './workFolder.js';

/** All that the files of a run depend on, beside the template. */
export interface Inputs {
  /** As the form settled them, with those for each environment under `environmentParameters`. */
  answers: Record<string, unknown>;
  secrets?: Record<string, unknown>;
  /** Who runs it, as expressions see them: `ref`, and perhaps `entity`. */
  user?: Record<string, unknown>;
  globals?: Record<string, string>;
  limits: Limits;
}

export type StepStatus = 'running' | 'succeeded' | 'skipped' | 'failed';

/** Hears of a run as it goes. The run waits for `onStep`, and ends if that throws. */
export interface Observer {
  onStep?: (step: Step, status: StepStatus) => Promise<void> | void;
  onLog?: (step: Step | undefined, level: 'info' | 'warning', message: string) => void;
}

export interface Outcome {
  /** The work folder as the last step left it. */
  files: Files;
  publications: Publication[];
  output: Mapping;
  warnings: Finding[];
  /** Why the run did not reach its end. */
  failure?: ExpectedError;
}

const ACTIONS: Record<ActionKind, Action> = {
  'fetch:template': fetchTemplate,
  'fetch:template:file': fetchTemplateFile,
  'fetch:plain': fetchPlain,
  'fetch:plain:file': fetchPlainFile,
  'fs:delete': deleteFiles,
  'fs:rename': renameFiles,
  'catalog:write': writeEntity,
  'catalog:fetch': fetchEntities,
  'catalog:register': register,
  'debug:log': logMessage,
  publish,
  'pull-request': publish,
  // The access page sends these. Here they only show what would be sent.
  'access-request:send': ({ input }) => input,
  'revoke-request:send': ({ input }) => input,
};

/** An engine serves one version of one template, and is let go soon after its last run. */
const engines = new LRUCache<string, Engine>({ max: 4, ttl: 60_000, ttlAutopurge: true, updateAgeOnGet: true });

function engineFor({ digest }: Template, limits: Limits): Engine {
  const key = `${digest} ${limits.expressionTime} ${limits.expressionMemorySize}`;
  const engine = engines.get(key) ?? openEngine(limits);
  engines.set(key, engine);
  return engine;
}

/** Runs a template's steps in order. The same inputs give the same files, so a run can always be started over. */
export async function runSteps(template: Template, inputs: Inputs, world: Effects & Observer): Promise<Outcome> {
  const { limits, globals = {}, user } = inputs;
  const { open, secrets } = partSecrets(formIn(template.entity), inputs.answers);
  const warnings: Finding[] = [];
  const outputs: Record<string, { output: Mapping }> = {};
  let current: Step | undefined;

  const run: Run = {
    template,
    globals,
    limits,
    answers: open as Mapping,
    effects: world,
    publications: [],
    engine: engineFor(template, limits),
    folder: createWorkFolder(limits),
    log: (message) => world.onLog?.(current, 'info', message),
    warn(finding) {
      warnings.push({ severity: 'warning', ...finding });
      world.onLog?.(current, 'warning', finding.message);
    },
  };
  const scope = {
    ...globals,
    parameters: without(inputs.answers as Mapping, PER_ENVIRONMENT),
    [PER_ENVIRONMENT]: inputs.answers[PER_ENVIRONMENT],
    secrets: { ...secrets, ...inputs.secrets },
    user,
    steps: outputs,
  };
  const outcome = (rest: Pick<Outcome, 'output' | 'failure'>): Outcome => {
    return { files: new Map(run.folder.files), publications: run.publications, warnings, ...rest };
  };

  try {
    for (const step of stepsIn(template.entity)) {
      current = step;
      if (!(await holds(step.if, scope, run))) {
        await world.onStep?.(step, 'skipped');
        continue;
      }
      await world.onStep?.(step, 'running');
      outputs[step.id] = { output: await runStep(step, scope, run) };
      await world.onStep?.(step, 'succeeded');
    }
    current = undefined;
    return outcome({ output: await outputOf(template, scope, run) });
  } catch (failure) {
    if (!(failure instanceof ExpectedError)) throw failure;
    if (current) await world.onStep?.(current, 'failed');
    return outcome({ output: {}, failure });
  }
}

/** With `each`, the outputs of later items replace those of earlier ones. */
async function runStep(step: Step, scope: object, run: Run): Promise<Mapping> {
  const kind = kindOfAction(step.action);
  if (kind === undefined) {
    const { message, fix } = unknownAction(step.action);
    throw new InputError(message, { fix });
  }
  const output: Mapping = {};
  for (const each of await itemsOf(step, scope, run)) {
    const input = (await evaluate(step.input, { ...scope, each }, run)) as Mapping;
    await nextTurn();
    const key = each ? `${step.id}[${each.key}]` : step.id;
    Object.assign(output, await ACTIONS[kind]({ step, key, input }, run));
  }
  return output;
}

async function itemsOf(step: Step, scope: object, run: Run): Promise<({ key: string; value: unknown } | undefined)[]> {
  if (step.each === undefined) return [undefined];
  const items = (await evaluate(step.each, scope, run)) ?? [];
  if (!Array.isArray(items) && !isMapping(items)) {
    throw new InputError(`"each" must give a list or a mapping, not ${describeType(items)}`, {
      fix: 'Write it like ${{ parameters.tables }}.',
    });
  }
  const entries = Object.entries(items);
  if (entries.length <= run.limits.templateFiles) return entries.map(([key, value]) => ({ key, value }));
  throw new InputError(`"each" gives more than ${run.limits.templateFiles} items (limits.templateFiles)`);
}

/** As in Backstage, an empty list counts as false. */
async function holds(condition: Data | undefined, scope: object, run: Run): Promise<boolean> {
  if (condition === undefined) return true;
  const value = await evaluate(condition, scope, run);
  return Array.isArray(value) ? value.length > 0 : Boolean(value);
}

/** A link or a text can have an `if` of its own. */
async function outputOf({ entity }: Template, scope: object, run: Run): Promise<Mapping> {
  const output = { ...outputIn(entity) };
  for (const [name, items] of Object.entries(output)) {
    if (!Array.isArray(items)) continue;
    const kept: Data[] = [];
    for (const item of items) {
      if (!isMapping(item)) kept.push(item);
      else if (await holds(item.if, scope, run)) kept.push(without(item, 'if'));
    }
    output[name] = kept;
  }
  return (await evaluate(output, scope, run)) as Mapping;
}

/** Real templates call methods on answers that their form does not have. Such a value is left empty, with a warning. */
function evaluate(value: Data, scope: object, run: Run): Promise<Data | undefined> {
  return mapExpressions(value, (text) =>
    run.engine.evaluate(text, scope).catch((error: unknown) => {
      if (!(error instanceof ExpressionError) || error.blame === 'text') throw error;
      run.warn({ code: 'template.expression', message: `${error.message}. Its value is left empty`, fix: error.fix });
      return undefined;
    }),
  ) as Promise<Data | undefined>;
}
