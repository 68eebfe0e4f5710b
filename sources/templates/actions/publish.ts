import { posix } from 'node:path';
import { InputError } from '../../../core/errors.js';
import { hasErrors } from '../../../core/findings.js';
import { kindOfAction } from '../../../core/templates/actions.js';
import { type Files, textIn } from '../../../core/templates/files.js';
import { type Mapping, textOf } from '../../../core/yaml/data.js';
import { createReader } from '../../catalog/createReader.js';
import { type Definition, readTree } from '../../catalog/readTree.js';
import { isBelow, uploadedTree } from '../../trees/tree.js';
import { pathIn, requireInnerLink } from '../workFolder.js';
import { type Call, optionalText, type Publication, type Run } from './action.js';

const LONGEST_QUOTE = 300;

/**
 * Witboost's `rootDirectory` is a folder of both the work folder and the repository. Backstage's `sourcePath` is one of
 * the work folder alone, and its `targetPath` one of the repository alone.
 */
export async function publish({ step, key, input }: Call, run: Run): Promise<Mapping> {
  const root = optionalText(input, 'rootDirectory');
  const source = pathIn(optionalText(input, 'sourcePath') ?? root ?? '');
  const folder = pathIn(optionalText(input, 'targetPath') ?? root ?? '');

  // Some templates name a rootDirectory to publish to, and render into the root all the same.
  const isFilled = [...run.folder.files.keys()].some((path) => isBelow(source, path));
  const from = isFilled || input.sourcePath ? source : '';
  const files: Files = new Map();
  for (const [path, file] of run.folder.files) {
    if (!isBelow(from, path) || path === from) continue;
    const below = posix.relative(`/${from}`, `/${path}`);
    if (file.mode === 'link') requireInnerLink(below, file.content.toString());
    files.set(posix.join(folder, below), file);
  }
  if (files.size === 0) throw new InputError('There are no files to publish', { fix: 'Fetch some in a step before.' });

  const definitions = await readEntities(files, run);
  const publication: Publication = {
    input,
    folder,
    files,
    definitions,
    // Where its expression failed, the host and the owner can still be read from it as it is written.
    repoUrl: optionalText(input, 'repoUrl') ?? textOf(step.input.repoUrl) ?? '',
    fallbackName:
      mainDefinition({ definitions, folder })?.entity.name ?? textOf(run.answers.name) ?? run.template.entity.name,
    isPullRequest: kindOfAction(step.action) === 'pull-request',
  };
  run.publications.push(publication);
  publication.output = await run.effects.publish(publication, key);
  return publication.output;
}

export function register({ key, input }: Call, { effects, publications }: Run): Promise<Mapping> {
  return effects.register(input, publications, key);
}

/** Reads the entities as the catalog will, so that an answer which breaks their YAML stops the run before it is pushed. */
async function readEntities(files: Files, { limits }: Pick<Run, 'limits'>): Promise<Definition[]> {
  const texts = [...files].map(([path, file]) => [path, textIn(file) ?? ''] as const);
  const tree = uploadedTree(Object.fromEntries(texts));
  const { definitions, findings } = await readTree({ tree, path: '' }, createReader(limits));
  // A Location may point at files that the repository holds already.
  const faults = findings.filter(({ code }) => !code.startsWith('location.'));
  if (!hasErrors(faults)) return definitions;
  throw new InputError('The rendered files are no valid entities, so nothing was published', {
    findings: faults.map((fault) => ({ ...fault, message: `${fault.message}${quoteLine(files, fault)}` })),
    fix: 'Change the answer that lands on that line, or have the skeleton write it with "| dump".',
  });
}

function quoteLine(files: Files, { file = '', line = 0 }: { file?: string; line?: number }): string {
  const text = files.get(file)?.content.toString().split('\n')[line - 1]?.trim();
  // A line that is cut could show the start of a secret.
  return text && text.length <= LONGEST_QUOTE ? `, at: ${text}` : '';
}

/** The file that a `catalog:register` step means, by its path in the repository. */
export function registeredPath(input: Mapping, publication: Publication | undefined): string {
  const path = pathIn((optionalText(input, 'catalogInfoPath') ?? 'catalog-info.yaml').replace(/^\/+/, ''));
  const inFolder = posix.join(publication?.folder ?? '', path);
  return publication?.files.has(path) && !publication.files.has(inFolder) ? path : inFolder;
}

/** The entity that stands for a file: a system goes before the components beside it. */
export function mainDefinition(
  { definitions, folder }: Pick<Publication, 'definitions' | 'folder'>,
  path = posix.join(folder, 'catalog-info.yaml'),
): Definition | undefined {
  const own = definitions.filter(({ source }) => source.file.path === path);
  const candidates = [...own, ...definitions].filter(({ entity }) => entity.kind !== 'location');
  return own.find(({ entity }) => entity.kind === 'system') ?? candidates[0];
}
