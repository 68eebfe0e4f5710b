import { posix } from 'node:path';
import { DBT_PROJECT_FILE, DBT_SETTINGS_FILES, dbtSettingsOf, isDbtResource } from '../../core/dbt/projectSettings.js';
import { InputError } from '../../core/errors.js';
import type { Tree } from '../trees/tree.js';

/** Of a manifest or the like, which is read on the team's machine and never sent. */
export const LARGEST_ARTIFACT = 400 * 1024 * 1024;
const FILES_AT_ONCE = 32;

/**
 * The files that dbt reads, by their paths in the project, with those of the packages that lie in it. Nothing else is
 * taken: no profile, no hidden file, and nothing that dbt has written.
 */
export async function readDbtProject(tree: Tree, folder: string, maxSize: number): Promise<Record<string, string>> {
  let size = 0;

  async function readAll(root: string, paths: string[]): Promise<[string, string][]> {
    const files: [string, string][] = [];
    for (let start = 0; start < paths.length; start += FILES_AT_ONCE) {
      const some = paths.slice(start, start + FILES_AT_ONCE);
      const texts = await tree.read(some.map((path) => posix.join(root, path)));
      for (const [index, text] of texts.entries()) {
        const path = some[index] ?? '';
        if (typeof text !== 'string') throw new InputError(`${path}: ${text.message}`, { fix: text.fix });
        size += text.length;
        if (size > maxSize) throw tooLarge(maxSize);
        files.push([path, text.replaceAll('\r\n', '\n')]);
      }
    }
    return files;
  }

  async function pathsBelow(root: string, paths: string[]): Promise<string[]> {
    const found = await Promise.all(paths.map((path) => tree.list(posix.join(root, path))));
    return [...new Set(found.flat())].map((path) => posix.relative(`/${root}`, `/${path}`));
  }

  async function readProject(root: string, { hasPackages }: { hasPackages: boolean }): Promise<[string, string][]> {
    const files = await readAll(root, await pathsBelow(root, hasPackages ? DBT_SETTINGS_FILES : [DBT_PROJECT_FILE]));
    const { folders, packagesFolder, localPackages } = dbtSettingsOf(Object.fromEntries(files));
    files.push(...(await readAll(root, (await pathsBelow(root, folders)).filter(isDbtResource))));
    if (!hasPackages) return files;

    const installed = (await pathsBelow(root, [packagesFolder]))
      .filter((path) => posix.basename(path) === DBT_PROJECT_FILE)
      .map((path) => posix.dirname(path))
      .filter((path) => posix.dirname(path) === packagesFolder);
    for (const inner of [...installed, ...localPackages]) {
      const found = await readProject(posix.join(root, inner), { hasPackages: false });
      files.push(...found.map(([path, text]): [string, string] => [posix.join(inner, path), text]));
    }
    return files;
  }

  const files = await readProject(folder, { hasPackages: true });
  return Object.fromEntries(files.sort(([a], [b]) => (a < b ? -1 : 1)));
}

function tooLarge(maxSize: number): InputError {
  return new InputError(`the dbt project is larger than ${maxSize} bytes (limits.documentSize)`, {
    fix: 'Load its largest seeds into tables, and read them as sources.',
  });
}
