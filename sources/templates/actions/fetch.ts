import { posix } from 'node:path';
import type { Syntax } from '../../../clients/sandbox/openCompiler.js';
import { InputError } from '../../../core/errors.js';
import type { Limits } from '../../../core/limits.js';
import { count } from '../../../core/quantities.js';
import { textsIn } from '../../../core/redact.js';
import { type Files, type RawFile, textIn } from '../../../core/templates/files.js';
import { isMapping, type Mapping, textOf } from '../../../core/yaml/data.js';
import { isSkeleton } from '../../catalog/source.js';
import { matchGlobs } from '../../trees/matchGlobs.js';
import { ExpressionError } from '../openEngine.js';
import { addressOf } from '../readTemplate.js';
import { pathIn } from '../workFolder.js';
import { type Call, optionalText, requiredText, type Run } from './action.js';
import { parametersFileFor, withGeneratedType } from './entityFiles.js';

export interface Rules {
  keepsName: (path: string) => boolean;
  keepsContent: (path: string) => boolean;
  withoutExtension: (path: string) => string;
}

const PARAMETERS = 'parameters.yaml';

export function fetchPlain({ input }: Call, run: Run): undefined {
  const target = pathIn(optionalText(input, 'targetPath') ?? '');
  const files = filesBelow(requiredText(input, 'url'), run);
  for (const [path, file] of files) run.folder.write(posix.join(target, path), file);
  run.log(`Copied ${count(files.size, 'file')}`);
}

export function fetchPlainFile({ input }: Call, run: Run): undefined {
  run.folder.write(requiredText(input, 'targetPath'), fileAt(requiredText(input, 'url'), run));
}

export async function fetchTemplateFile({ input }: Call, run: Run): Promise<undefined> {
  const url = requiredText(input, 'url');
  const target = pathIn(requiredText(input, 'targetPath'));
  if (run.folder.files.has(target) && input.replace !== true) return;
  run.folder.write(target, await renderFile(fileAt(url, run), (text) => rendererFor(input, run)(text, url)));
}

export async function fetchTemplate(call: Call, run: Run): Promise<undefined> {
  const { input } = call;
  const url = requiredText(input, 'url');
  const target = pathIn(optionalText(input, 'targetPath') ?? '');
  const files = filesBelow(url, run);
  const render = rendererFor(input, run);
  const rules = rulesOf(input, files, run.limits);
  const skeletons = new Set([...files].flatMap(([path, file]) => (isSkeletonEntity(path, file) ? path : [])));
  const shipped = new Set([...skeletons].map(parametersBeside));
  let written = 0;

  for (const [path, file] of files) {
    if (shipped.has(path)) continue;
    const label = posix.join(addressOf(url), path);
    const name = rules.keepsName(path) ? path : await render(rules.withoutExtension(path), label);
    if (isLeftOut(name, path)) continue;
    const destination = pathIn(posix.join(target, pathIn(name)));
    if (run.folder.files.has(destination) && input.replace !== true) continue;

    if (skeletons.has(path)) {
      const own = { file: files.get(parametersBeside(path)), label: parametersBeside(label) };
      run.folder.write(parametersBeside(destination), parametersFileFor(call, run, own));
      written++;
    }
    const isCopied = skeletons.has(path) || rules.keepsContent(path);
    const result = isCopied ? file : await renderFile(file, (text) => render(text, label));
    run.folder.write(destination, withGeneratedType(destination, result, run.template.entity));
    written++;
  }
  run.log(`Wrote ${count(written, 'file')} from ${url}`);
}

/** Which files the step's options exempt from rendering. */
export function rulesOf(input: Mapping, files: Files, limits: Limits): Rules {
  const verbatim = pathsUnder(textsIn(input.copyWithoutRender), files, limits);
  const namedOnly = pathsUnder(textsIn(input.copyWithoutTemplating), files, limits);
  const wanted = input.templateFileExtension === true ? 'njk' : textOf(input.templateFileExtension);
  const extension = wanted === undefined ? '' : `.${wanted.replace(/^\./, '')}`;
  return {
    keepsName: (path: string) => verbatim.has(path),
    keepsContent: (path: string) => verbatim.has(path) || namedOnly.has(path) || !path.endsWith(extension),
    withoutExtension: (path: string) =>
      extension && path.endsWith(extension) ? path.slice(0, -extension.length) : path,
  };
}

export function syntaxOf({ cookiecutterCompat, trimBlocks, lstripBlocks }: Mapping): Syntax {
  const variableStart = cookiecutterCompat === true ? '{{' : '${{';
  return { variableStart, trimBlocks: trimBlocks === true, lstripBlocks: lstripBlocks === true };
}

export function hasTags(text: string, { variableStart = '${{' }: Syntax): boolean {
  return text.includes(variableStart) || text.includes('{%') || text.includes('{#');
}

/** A pattern that names a folder covers all that is in it. */
export function pathsUnder(
  patterns: string[],
  files: ReadonlyMap<string, RawFile>,
  { expressionTime }: Limits,
): Set<string> {
  const globs = patterns.map((pattern) => pattern.replaceAll(/^\.\/|\/$/g, '')).filter(Boolean);
  const withContents = globs.flatMap((glob) => [glob, `${glob}/**`]);
  return matchGlobs(withContents, [...files.keys()], { dot: true, expressionTime });
}

function rendererFor(input: Mapping, { engine, globals }: Run) {
  const values = isMapping(input.values) ? input.values : {};
  const context = { ...globals, [input.cookiecutterCompat === true ? 'cookiecutter' : 'values']: values };
  const syntax = syntaxOf(input);

  return async (text: string, file: string): Promise<string> => {
    try {
      return hasTags(text, syntax) ? await engine.render(text, context, syntax) : text;
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      const { message, fix, line } = error;
      const finding = { severity: 'error', code: 'template.render', message, fix, file, line } as const;
      throw new InputError(`${file} cannot be rendered`, { findings: [finding] });
    }
  };
}

async function renderFile(file: RawFile, render: (text: string) => Promise<string>): Promise<RawFile> {
  const text = file.mode === 'link' ? undefined : textIn(file);
  return text === undefined ? file : { ...file, content: Buffer.from(await render(text)) };
}

/** A file is optional by way of a name that renders as nothing. Slashes that came from an answer are another matter. */
function isLeftOut(name: string, written: string): boolean {
  const parts = name.split('/');
  return parts.includes('') && parts.length <= written.split('/').length;
}

function isSkeletonEntity(path: string, { content }: RawFile): boolean {
  return /\.ya?ml$/.test(path) && isSkeleton(content.toString('utf8', 0, 20));
}

function parametersBeside(path: string): string {
  return posix.join(posix.dirname(path), PARAMETERS);
}

export function filesBelow(url: string, { template }: Pick<Run, 'template'>): Files {
  const prefix = addressOf(url).replace(/.$/, '$&/');
  const below = [...template.files].filter(([path]) => path.startsWith(prefix));
  const own = below.filter(([path]) => !path.slice(prefix.length).startsWith('../'));
  if (own.length > 0) return new Map(own.map(([path, file]) => [path.slice(prefix.length), file]));
  throw new InputError(`The template has no folder "${url}" with files in it`, {
    fix: "Give a path from the template's own folder, or a Git URL without expressions.",
  });
}

export function fileAt(url: string, { template }: Pick<Run, 'template'>): RawFile {
  const file = template.files.get(addressOf(url));
  if (file) return file;
  throw new InputError(`The template has no file "${url}"`, { fix: "Give a path from the template's own folder." });
}
