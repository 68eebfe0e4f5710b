import { parseTarget } from '../../core/catalog/parseTarget.js';
import { folderTree } from '../../sources/trees/folderTree.js';
import { gitTree } from '../../sources/trees/gitTree.js';
import type { Tree } from '../../sources/trees/tree.js';
import type { Context } from '../context.js';

const LARGEST_FILE = 1024 * 1024;

/** The tree that an entity was read from, for the files that it names. */
export function openOrigin({ settings }: Context, origin: string, commit: string | null): Promise<Tree> {
  const target = parseTarget(origin);
  return target.type === 'git' && commit
    ? gitTree(settings.git, { ...target, origin, commit }, LARGEST_FILE)
    : folderTree(origin, LARGEST_FILE);
}
