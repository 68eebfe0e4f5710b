import { existsSync, statSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import picomatch from 'picomatch';
import { listRefs } from '../../clients/git/repository.js';
import { isOnDisk, parseTarget, type Target } from '../../core/catalog/parseTarget.js';
import { InputError } from '../../core/errors.js';
import type { Start } from '../../sources/catalog/crawl.js';
import { folderTree } from '../../sources/trees/folderTree.js';
import { gitTree, headAmong, type Refs } from '../../sources/trees/gitTree.js';
import type { Tree } from '../../sources/trees/tree.js';
import type { Context } from '../context.js';

/** Opens the targets of one sync. Each repository is read at one commit, however many targets lie in it. */
export function targetOpener(
  { settings: { git, limits } }: Context,
  location: Target,
): (url?: string) => Promise<Start> {
  const refsByUrl = new Map<string, Refs>();
  const trees = new Map<string, Tree>();
  return async (url) => {
    const target = url === undefined ? location : parseTarget(url);
    if (isOnDisk(target) && url !== undefined && location.type !== 'path') {
      throw new InputError(`A repository cannot point at the server's disk: ${url}`, {
        fix: 'Add it as a location of its own.',
      });
    }
    if (target.type === 'path') {
      const root = rootOf(target.path);
      return { tree: await folderTree(root, limits.documentSize), path: relative(root, target.path) };
    }
    const refs = refsByUrl.get(target.url) ?? (await listRefs(git, target.url));
    refsByUrl.set(target.url, refs);
    const head = headAmong(refs, target);
    const tree = trees.get(head.origin) ?? (await gitTree(git, head, limits.documentSize));
    trees.set(head.origin, tree);
    return { tree, path: head.path };
  };
}

/** How far a path's `Location` entities may reach: over the folder, or for a file over the checkout that holds it. */
function rootOf(path: string): string {
  const facts = statSync(path, { throwIfNoEntry: false });
  const { base, isGlob } = picomatch.scan(path);
  if (!facts && isGlob) return base;
  if (facts ? facts.isDirectory() : !/\.(?:ya?ml|json)$/.test(path)) return path;
  for (let folder = dirname(path); folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, '.git')) && existsSync(dirname(path))) return folder;
  }
  return dirname(path);
}
