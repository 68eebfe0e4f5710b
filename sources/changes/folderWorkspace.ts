import { randomUUID } from 'node:crypto';
import { chmod, lstat, mkdir, readFile, readlink, realpath, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { codeOf, InputError, messageOf, UnavailableError } from '../../core/errors.js';
import type { RawFile } from '../../core/templates/files.js';
import { folderTree } from '../trees/folderTree.js';
import { escapeError, inside, isBelow } from '../trees/tree.js';
import type { Workspace } from './workspace.js';

export interface FolderWorkspace extends Workspace {
  /** Replaces the file in one step, or deletes it. */
  write: (path: string, file: RawFile | undefined) => Promise<void>;
}

export async function folderWorkspace(folder: string): Promise<FolderWorkspace> {
  const { label, list } = await folderTree(folder, Infinity);
  const root = await realpath(folder);

  /** Where the file is or would be, once the links among its folders are followed. */
  async function resolve(path: string): Promise<string> {
    if (path === '.') return root;
    const parent = await resolve(dirname(path)).then((it) => realpath(it).catch(ifAbsent(it)));
    if (root !== '/' && !isBelow(root, parent)) throw escapeError(path);
    return join(parent, basename(path));
  }

  async function readOne(path: string): Promise<RawFile | undefined> {
    const real = await resolve(inside('', path));
    const facts = await lstat(real).catch(ifAbsent(undefined));
    if (!facts) return undefined;
    if (facts.isSymbolicLink()) return { content: await readlink(real, 'buffer'), mode: 'link' };
    if (!facts.isFile()) throw new InputError(`${label(path)} is not a file`, { fix: 'Move it out of the way.' });
    return { content: await readFile(real), mode: facts.mode & 0o100 ? 'executable' : 'file' };
  }

  async function write(path: string, file: RawFile | undefined): Promise<void> {
    const real = await resolve(inside('', path));
    if (!file) return rm(real, { force: true });
    if (file.mode === 'link') throw new InputError(`${label(path)} would be a link, and none is written to a folder`);
    const old = (await lstat(real).catch(ifAbsent(undefined)))?.mode ?? 0o644;
    const spare = join(dirname(real), `.${randomUUID()}.tmp`);
    await mkdir(dirname(real), { recursive: true });
    await writeFile(spare, file.content, { mode: 0o600, flush: true });
    await chmod(spare, file.mode === 'executable' ? (old & 0o777) | 0o100 : old & 0o666);
    await rename(spare, real);
  }

  const explained = (verb: string, path: string) => (cause: unknown) => {
    if (cause instanceof InputError) throw cause;
    throw new UnavailableError(`Cannot ${verb} ${label(path)}: ${messageOf(cause)}`, {
      cause,
      fix: `Check that the user who runs Meshwright may ${verb} it.`,
    });
  };
  return {
    origin: folder,
    label,
    list,
    read: (paths) => Promise.all(paths.map((path) => readOne(path).catch(explained('read', path)))),
    write: (path, file) => write(path, file).catch(explained('write', path)),
  };
}

function ifAbsent<Value>(value: Value): (error: unknown) => Value {
  return (error) => {
    if (codeOf(error) === 'ENOENT') return value;
    throw error;
  };
}
