import { contractFileOf } from '../contracts/contractFiles.js';
import { InputError } from '../errors.js';
import { PER_ENVIRONMENT } from '../forms/pages.js';
import { escapeAnswer } from '../templates/parametersFile.js';
import { type Data, isMapping, valueAt } from '../yaml/data.js';
import { fieldOf, readAt, type Update, type Updates, withUpdate } from './updates.js';

/** What an entity's files hold. One that does not exist is `undefined`. */
export interface Documents {
  /** Absent for a `%SKELETON`, which is a template and no data. */
  entity: Data | undefined;
  parameters: Data | undefined;
  /** That of the environment which was read. */
  configuration: Data | undefined;
}

export interface Applied extends Documents {
  /** What a reviewer should know. */
  notes: string[];
  /** The updates that a skeleton has yet to be made to render. */
  toRender: Update[];
}

/** Puts each update into the file that has the last word on it. */
export function applyUpdates(documents: Documents, updates: Updates): Applied {
  const { entity } = documents;
  return entity === undefined ? applyToSkeleton(documents, updates) : applyToPlain({ ...documents, entity }, updates);
}

function applyToPlain(documents: Documents & { entity: Data }, updates: Updates): Applied {
  if (updates.parameters.length > 0 && updates.entity.length === 0) {
    throw new InputError('The tech adapter answered with parameters for a skeleton, and this entity is none', {
      fix: 'Make the component from the template that goes with this adapter, or make the change by hand.',
    });
  }
  const { configuration, notes, others } = applyToOverrides(documents.configuration, updates.entity);
  let { entity } = documents;
  for (const update of others) {
    if (fieldOf(update.path)?.[0] === 'dataContract') refuseIfInFile(entity);
    entity = withUpdate(entity, update);
  }
  notes.push(...updates.parameters.map((update) => leftOut(update, 'this entity has no parameters.yaml')));
  return { ...documents, entity, configuration, notes, toRender: [] };
}

function applyToSkeleton(documents: Documents, updates: Updates): Applied {
  const { configuration, notes, others } = applyToOverrides(documents.configuration, updates.entity);
  const isAnswer = ({ path }: Update) => path[0] === 'witboost' && path[1] === 'parameters';
  const answers = others.filter(isAnswer).map(({ path, value }) => ({ path: path.slice(1), value }));
  let { parameters } = documents;
  for (const update of [...updates.parameters, ...answers]) parameters = withParameter(parameters, update);
  return { entity: undefined, parameters, configuration, notes, toRender: others.filter((it) => !isAnswer(it)) };
}

/** `sections` is what parameters.yaml holds. A text stays text there, even if it looks like an expression. */
export function withParameter(sections: Data | undefined, { path, value }: Update): Data {
  const isEvaluated = path.length === (path[0] === PER_ENVIRONMENT ? 3 : 2);
  return withUpdate(sections, { path, value: isEvaluated ? escapeAnswer(value) : value });
}

/** Only a field that the environment overrides already is written there. A removal must reach the entity too. */
function applyToOverrides(written: Data | undefined, updates: Update[]) {
  let configuration = written;
  const notes: string[] = [];
  const others: Update[] = [];
  for (const update of updates) {
    const field = fieldOf(update.path);
    const isOverridden = field !== undefined && overrides(configuration, field);
    if (isOverridden) configuration = withUpdate(configuration, { ...update, path: field });
    if (isOverridden && update.value !== null) notes.push(`${field.join('.')} ${OVERRIDDEN}`);
    else others.push(update);
  }
  return { configuration, notes, others };
}

const OVERRIDDEN =
  "is overridden in this environment's configuration, so it is changed there, and edits of the component do not reach it";

/** A list in a configuration replaces the entity's whole, with all below it. */
function overrides(configuration: Data | undefined, field: string[]): boolean {
  const isInList = field.some((_key, depth) => Array.isArray(readAt(configuration, field.slice(0, depth))));
  return isInList || readAt(configuration, field) !== undefined;
}

function refuseIfInFile(entity: Data): void {
  const mesh = valueAt(entity, 'spec', 'mesh');
  const file = isMapping(mesh) ? contractFileOf(mesh) : undefined;
  if (file === undefined) return;
  throw new InputError(`The contract is kept in ${file}, which reverse provisioning does not change`, {
    fix: 'Make the change in that file by hand.',
  });
}

export function leftOut({ path }: Update, reason: string): string {
  return `The update of ${path.join('.')} is left out, since ${reason}`;
}
