import { type FileEdit, isSameFile } from '../../core/changes/files.js';
import { InputError } from '../../core/errors.js';
import type { Limits } from '../../core/limits.js';
import { type RawFile, textFile, textIn } from '../../core/templates/files.js';
import type { Data } from '../../core/yaml/data.js';
import { decodeText } from '../../core/yaml/decodeText.js';
import { isBelow, orFault, type Tree } from '../trees/tree.js';
import type { Workspace } from './workspace.js';

/** Changes to a workspace that are kept in memory. Reading gives the files as they would be. */
export interface Draft {
  workspace: Workspace;
  read: (paths: string[]) => Promise<(RawFile | undefined)[]>;
  /** Without a file, it deletes. */
  write: (path: string, file: RawFile | undefined) => void;
  /** Edits a file in place, as `editYaml` does. One that is not there has no documents. */
  editYaml: (path: string, edit: (documents: Data[]) => (Data | undefined)[]) => Promise<void>;
  /** What differs from the workspace, by path. */
  edits: () => Promise<FileEdit[]>;
  before: Tree;
  after: Tree;
}

export function createDraft(workspace: Workspace, limits: Limits): Draft {
  const originals = new Map<string, RawFile | undefined>();
  const written = new Map<string, RawFile | undefined>();

  /** Each file is read once, so a change is pinned to exactly what it was worked out from. */
  async function readOriginals(paths: string[]): Promise<(RawFile | undefined)[]> {
    const unread = paths.filter((path) => !originals.has(path));
    const files = await workspace.read(unread);
    for (const [index, path] of unread.entries()) if (!originals.has(path)) originals.set(path, files[index]);
    return paths.map((path) => originals.get(path));
  }

  async function read(paths: string[]): Promise<(RawFile | undefined)[]> {
    await readOriginals(paths);
    return paths.map((path) => (written.has(path) ? written : originals).get(path));
  }

  async function list(folder: string): Promise<string[]> {
    const paths = new Set([...(await workspace.list(folder)), ...written.keys()]);
    return [...paths].filter((path) => isBelow(folder, path) && (!written.has(path) || written.get(path)));
  }

  return {
    workspace,
    read,
    write: (path, file) => void written.set(path, file),
    async editYaml(path, edit) {
      const [file] = await read([path]);
      const text = file ? editableText(file, workspace.label(path)) : '';
      const { editYaml } = await import('../../core/yaml/editYaml.js');
      const edited = editYaml(text, edit, { file: workspace.label(path), limits });
      if (edited !== text) written.set(path, { content: Buffer.from(edited), mode: file?.mode ?? 'file' });
    },
    async edits() {
      const paths = [...written.keys()].sort();
      await readOriginals(paths);
      const edits = paths.map((path) => ({ path, before: originals.get(path), after: written.get(path) }));
      return edits.filter(({ before, after }) => !isSameFile(before, after));
    },
    before: treeOf(workspace, readOriginals),
    after: treeOf({ ...workspace, list }, read),
  };
}

function editableText(file: RawFile, label: string): string {
  if (file.mode === 'link')
    throw new InputError(`${label} is a link`, { fix: 'Change the file that it links to by hand.' });
  const text = textIn(file);
  if (text === undefined) throw new InputError(`${label} is not UTF-8 text`, { fix: 'Save the file as UTF-8.' });
  return text;
}

function treeOf({ origin, commit, label, list }: Workspace, read: Draft['read']): Tree {
  function textAt(file: RawFile | undefined, path: string): string | InputError {
    try {
      // What a link leads to is no part of the change.
      return file && file.mode !== 'link' ? decodeText(file.content, label(path)) : '';
    } catch (error) {
      return orFault(error);
    }
  }
  return {
    origin,
    commit,
    label,
    list,
    read: async (paths) => (await read(paths)).map((file, index) => textAt(file, paths[index] ?? '')),
    readRaw: async (paths) => (await read(paths)).map((file) => file ?? textFile('')),
  };
}
