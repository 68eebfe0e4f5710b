import { posix } from 'node:path';
import picomatch from 'picomatch';
import { addTo } from '../../core/addTo.js';
import { contractFilesIn } from '../../core/contracts/contractFiles.js';
import type { InputError } from '../../core/errors.js';
import type { Finding } from '../../core/findings.js';
import { findTemplates, siblingsOf } from '../templates/findTemplates.js';
import { matchGlobs } from '../trees/matchGlobs.js';
import { inside, type Tree } from '../trees/tree.js';
import { documentsIn, isSkeleton, type Source, type SourceFile } from './source.js';

export const CATALOG_FILES = /(?:^|\/)catalog-info\.ya?ml$/;
export const YAML_FILES = /\.ya?ml$/;

const CONFIGURATION = /^(?:(.*)\/)?environments\/([^/]+)\/configurations?\.ya?ml$/;
const FILES_AT_ONCE = 200;

/** A file's documents, or why it gives none. */
export type Found = { path: string } & ({ sources: Iterable<Source> } | { faults: Finding[] });

/** The entity files that a path names: the file itself, the matches of a glob, or those found in a folder. */
export async function* findSources(tree: Tree, path: string, wanted?: RegExp): AsyncGenerator<Found> {
  const exact = await tree.list(inside('', path));
  const { base, isGlob } = exact.length > 0 ? { base: path, isGlob: false } : picomatch.scan(path);
  const isFile = exact.length === 1 && exact[0] === path;
  const all = isGlob ? await tree.list(inside('', base)) : isFile ? await filesAround(tree, path) : exact;
  const files = new Set(all);
  const named = isGlob ? [...matchGlobs([path], all)] : isFile ? [path] : all.filter(await searcher(tree, all, wanted));
  const matches = new Set([...named, ...named.flatMap(siblingsOf)]);

  const configurations = new Map<string, [string, string][]>();
  for (const file of all) {
    const [, folder = '.', environment] = CONFIGURATION.exec(file) ?? [];
    if (environment) addTo(configurations, folder, [environment, file]);
  }
  const isCompanion = (file: string) =>
    !isFile && (CONFIGURATION.test(file) || posix.basename(file) === 'parameters.yaml');
  // Those nearer the root go first: they tend to define what the others refer to.
  const depths = new Map(
    all.filter((file) => matches.has(file) && !isCompanion(file)).map((file) => [file, file.split('/').length]),
  );
  const chosen = [...depths]
    .sort(([a, first], [b, second]) => first - second || (a < b ? -1 : 1))
    .map(([file]) => file);

  for (let start = 0; start < chosen.length; start += FILES_AT_ONCE) {
    const groups = chosen.slice(start, start + FILES_AT_ONCE).map((file) => {
      const parameters = posix.join(posix.dirname(file), 'parameters.yaml');
      return {
        file,
        parameters: files.has(parameters) ? parameters : undefined,
        environments: configurations.get(posix.dirname(file)) ?? [],
      };
    });
    const paths = [
      ...new Set(
        groups.flatMap((it) => [
          it.file,
          ...(it.parameters ? [it.parameters] : []),
          ...it.environments.map(([, file]) => file),
        ]),
      ),
    ];
    const texts = new Map((await tree.read(paths)).map((text, index) => [paths[index], text]));

    for (const { file, parameters, environments } of groups) {
      const faults: Finding[] = [];
      const open = (name: string): SourceFile => {
        const text = texts.get(name) ?? '';
        if (typeof text !== 'string') faults.push(findingOf(text, tree.label(name)));
        return { path: name, label: tree.label(name), text: typeof text === 'string' ? text : '' };
      };
      const main = open(file);
      const beside = {
        parameters: parameters && isSkeleton(main.text) ? open(parameters) : undefined,
        configurations: Object.fromEntries(environments.map(([name, it]) => [name, open(it)])),
      };
      const contracts = await contractsNamedBy(tree, main);
      yield faults.length > 0
        ? { path: file, faults }
        : { path: file, sources: sourcesOf(main, { ...beside, contracts }) };
    }
  }
}

/** One that cannot be read is left out here. The reader reports it, if an entity really names it. */
async function contractsNamedBy(tree: Tree, { path: holder, text }: SourceFile): Promise<Source['contracts']> {
  const found: [string, SourceFile][] = [];
  for (const name of contractFilesIn(text)) {
    const path = posix.join(posix.dirname(holder), name);
    const isThere =
      !name.startsWith('/') &&
      !path.startsWith('../') &&
      (await tree.list(path).catch(() => [] as string[])).includes(path);
    const [content] = isThere ? await tree.read([path]) : [];
    if (typeof content === 'string') found.push([name, { path, label: tree.label(path), text: content }]);
  }
  return found.length > 0 ? Object.fromEntries(found) : undefined;
}

export function* sourcesOf(
  file: SourceFile,
  beside: Omit<Source, 'file' | 'line'> = { configurations: {} },
): Generator<Source> {
  for (const { text, line } of documentsIn(file.text)) yield { file: { ...file, text }, line, ...beside };
}

function findingOf({ message, fix, findings: [first] }: InputError, file: string): Finding {
  return { severity: 'error', code: 'source.unreadable', message, fix, ...first, file };
}

async function filesAround(tree: Tree, file: string): Promise<string[]> {
  const beside = ['parameters.yaml', 'environments'].map((name) => posix.join(posix.dirname(file), name));
  return [file, ...(await Promise.all([...beside, ...siblingsOf(file)].map(tree.list))).flat()];
}

/** Tells the entity files of a folder from its others. A caller that names the files it wants gets no templates besides. */
async function searcher(tree: Tree, files: string[], wanted?: RegExp): Promise<(file: string) => boolean> {
  const { templates, isScaffold } = await findTemplates(tree, files, CATALOG_FILES);
  return (file) => (!wanted && templates.has(file)) || ((wanted ?? CATALOG_FILES).test(file) && !isScaffold(file));
}
