import { isSame } from '../../core/contracts/changes.js';
import { InputError } from '../../core/errors.js';
import { withParameter } from '../../core/reverse/applyUpdates.js';
import { candidateParameters } from '../../core/reverse/candidateParameters.js';
import { editSkeletonText } from '../../core/reverse/editSkeletonText.js';
import { readAt, type Update, withUpdate } from '../../core/reverse/updates.js';
import { textIn } from '../../core/templates/files.js';
import type { Data, Mapping } from '../../core/yaml/data.js';
import { placeholdersIn } from '../../core/yaml/placeholders.js';
import { writeYaml } from '../../core/yaml/writeYaml.js';
import type { Reader } from '../../sources/catalog/createReader.js';
import { findSources } from '../../sources/catalog/findSources.js';
import type { Source } from '../../sources/catalog/source.js';
import { withIncludes } from '../../sources/placeholders/withIncludes.js';
import { orFault } from '../../sources/trees/tree.js';
import type { EntityFiles } from '../changes/openEntityFiles.js';

interface Updating {
  files: EntityFiles;
  read: Reader;
  environment: string;
}

interface Attempt extends Updating {
  update: Update;
  source: Source;
  /** What the skeleton renders now, and what it should. */
  before: Mapping;
  wanted: Data;
}

/** `sharedParameter` names a parameter that was changed, and that other fields come from too. */
export type Outcome = { isMade: false } | { isMade: true; sharedParameter?: string };

/**
 * Makes a `%SKELETON` render an update: through the file that a placeholder names, the parameter that gives the field,
 * or the skeleton's own text. Each way is rendered before it is taken.
 */
export async function updateSkeleton(updating: Updating, update: Update): Promise<Outcome> {
  const source = await draftedSource(updating);
  const before = await render(updating, source);
  if (!before) {
    throw new InputError(`${source.file.label} cannot be rendered for ${updating.environment}`, {
      findings: (await updating.read(source, updating.environment)).findings,
    });
  }
  const attempt = { ...updating, update, source, before, wanted: withUpdate(before, update) };
  if (isSame(before, attempt.wanted) || (await writeIncludedFile(attempt))) return { isMade: true };
  return (await writeParameter(attempt)) ?? { isMade: await writeSkeleton(attempt) };
}

async function writeIncludedFile(attempt: Attempt): Promise<boolean> {
  const { files, source, update } = attempt;
  const unfilled = await render(attempt, { ...source, includes: undefined });
  if (!unfilled || placeholdersIn(unfilled).length === 0) return false;
  return files.editIncluded(unfilled, (document) => withUpdate(document, update) as Mapping);
}

async function writeParameter(attempt: Attempt): Promise<Outcome | undefined> {
  const { files, source, update, before, wanted, environment } = attempt;
  const sections = await files.readParameters();
  const present = readAt(before, update.path);
  let exact: string[] | undefined;
  let shared: string[] | undefined;
  for (const path of candidateParameters(update.path, { skeleton: source.file.text, sections, environment })) {
    const edited = withParameterIfPossible(sections, { path, value: update.value });
    const parameters = { path: 'parameters.yaml', label: 'parameters.yaml', text: writeYaml(edited) };
    const after = await render(attempt, { ...source, parameters });
    if (!after || !isSame(readAt(after, update.path), update.value)) continue;
    if (isSame(after, wanted)) {
      exact = path;
      break;
    }
    if (present !== undefined && isSame(readAt(sections, path), present)) shared ??= path;
  }

  const path = exact ?? shared;
  if (!path) return undefined;
  await files.editParameters((current) => withParameter(current, { path, value: update.value }) as Mapping);
  return { isMade: true, sharedParameter: exact ? undefined : path.join('.') };
}

/** A candidate may lead past the end of a list. */
function withParameterIfPossible(sections: Mapping, update: Update): Data {
  try {
    return withParameter(sections, update);
  } catch (error) {
    orFault(error);
    return sections;
  }
}

async function writeSkeleton(attempt: Attempt): Promise<boolean> {
  const { files, source, update, wanted } = attempt;
  const [file] = await files.draft.read([files.path]);
  const written = file && textIn(file);
  const text = written && editSkeletonText(written, update);
  if (!file || !text || !isSame(await render(attempt, { ...source, file: { ...source.file, text } }), wanted))
    return false;
  files.draft.write(files.path, { ...file, content: Buffer.from(text) });
  return true;
}

async function draftedSource({ files, read, environment }: Updating): Promise<Source> {
  const tree = files.draft.after;
  for await (const found of findSources(tree, files.path)) {
    if ('faults' in found) throw new InputError(`${tree.label(found.path)} cannot be read`, { findings: found.faults });
    const [source] = found.sources;
    if (source?.file.path === files.path) return withIncludes(source, tree, { read, environments: [environment] });
  }
  throw new InputError(`${tree.label(files.path)} is gone`, { fix: 'Run: meshwright catalog sync' });
}

async function render({ files, read, environment }: Updating, source: Source): Promise<Mapping | undefined> {
  const { pieces } = await read(source, environment);
  return pieces.find(({ entity }) => entity.ref === files.entity.ref)?.entity.document;
}
