import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { NotFoundError } from '../../core/errors.js';
import { suggest } from '../../core/suggest.js';
import type { RawFile } from '../../core/templates/files.js';
import { sha256 } from '../sha256.js';
import { advertiseOnlyBranch, isLocal, localPathOf } from './localRepositories.js';
import { type GitSettings, runGit } from './runGit.js';

export interface GitFile {
  blob: string;
  size: number;
  mode: RawFile['mode'];
}

/** One commit of a remote repository, in the local cache. */
export interface Checkout {
  files: Map<string, GitFile>;
  readBlobs: (blobs: string[]) => Promise<Buffer[]>;
}

export const MODES = { file: '100644', executable: '100755', link: '120000' };
/** To read all of such a commit's files costs less than to start Git a second time. */
const SMALL = { files: 100, size: 256 * 1024 };

/** The commit of each branch and tag, and of `HEAD`. A branch goes before a tag of the same name. */
export async function listRefs(settings: GitSettings, url: string): Promise<Map<string, string>> {
  return refsIn(await advertised(settings, url));
}

/** The commit of each branch, and the branch that `HEAD` stands for. An empty repository has neither. */
export async function listBranches(
  settings: GitSettings,
  url: string,
): Promise<{ branches: Map<string, string>; defaultBranch?: string }> {
  const lines = await advertised(settings, url);
  const defaultBranch = /^ref: refs\/heads\/(.+)\tHEAD$/.exec(lines[0] ?? '')?.[1];
  return { branches: refsIn(lines.filter((line) => line.includes('\trefs/heads/'))), defaultBranch };
}

async function advertised(settings: GitSettings, url: string): Promise<string[]> {
  const known = isLocal(url) && advertiseOnlyBranch(localPathOf(settings, url));
  if (known) return known;
  const args = ['ls-remote', '--symref', '--', url, 'HEAD', 'refs/heads/*', 'refs/tags/*'];
  return (await runGit(settings, args, { remote: url })).toString().split('\n');
}

function refsIn(lines: string[]): Map<string, string> {
  const refs = lines.flatMap((line) => {
    const [, commit, group, name] = /^(\w+)\t(?:refs\/(heads|tags)\/)?(.+?)(?:\^\{\})?$/.exec(line) ?? [];
    return commit && name ? [{ commit, name, isTag: group === 'tags' }] : [];
  });
  return new Map(refs.sort((a, b) => Number(b.isTag) - Number(a.isTag)).map(({ name, commit }) => [name, commit]));
}

export function commitOf(
  refs: ReadonlyMap<string, string>,
  { url, ref = 'HEAD' }: { url: string; ref?: string },
): string {
  const commit = refs.get(ref) ?? (/^[\da-f]{40}$/.test(ref) ? ref : undefined);
  if (commit) return commit;
  const near = suggest(ref, [...refs.keys()]);
  throw new NotFoundError(`${url} has no ${ref === 'HEAD' ? 'default branch' : `branch or tag "${ref}"`}`, {
    fix: near ? `Did you mean "${near}"?` : 'Name a branch that exists.',
  });
}

/** The bare repository that holds what we have of a remote one. A local repository needs no copy. */
export function storeOf(settings: GitSettings, url: string): string {
  if (isLocal(url)) return localPathOf(settings, url);
  return join(settings.cacheFolder, sha256(url).slice(0, 24));
}

const fetches = new Map<string, Promise<unknown>>();

/** Git allows one shallow fetch at a time in a repository. */
export function inTurn<Result>(repository: string, work: () => Promise<Result>): Promise<Result> {
  const result = (fetches.get(repository) ?? Promise.resolve()).then(work);
  fetches.set(
    repository,
    result.catch(() => undefined),
  );
  return result;
}

export async function initialise(settings: GitSettings, repository: string, branch = 'main'): Promise<void> {
  await mkdir(repository, { recursive: true, mode: 0o700 });
  await runGit(settings, ['init', '--quiet', '--bare', '--template=', `--initial-branch=${branch}`], { repository });
}

export async function checkOut(
  settings: GitSettings,
  target: { url: string; ref?: string; commit: string },
): Promise<Checkout> {
  const { url, commit } = target;
  const repository = storeOf(settings, url);
  const git = (args: string[], input?: string) => runGit(settings, args, { repository, input });
  const list = () => git(['ls-tree', '-r', '-l', '-z', commit]);

  const listing = isLocal(url)
    ? list()
    : inTurn(repository, () => list().catch(() => fetch(settings, repository, target).then(list)));

  const files = new Map<string, GitFile>();
  for (const line of (await listing).toString().split('\0')) {
    const [, bits, blob, size, path] = /^(\d+) blob (\w+) +(\d+)\t(.+)$/s.exec(line) ?? [];
    const mode = bits === MODES.link ? 'link' : bits === MODES.executable ? 'executable' : 'file';
    if (blob && path) files.set(path, { blob, size: Number(size), mode });
  }

  const read = async (blobs: string[]) => splitBlobs(await git(['cat-file', '--batch'], `${blobs.join('\n')}\n`));
  return { files, readBlobs: blobReader([...files.values()], read) };
}

function blobReader(files: GitFile[], read: Checkout['readBlobs']): Checkout['readBlobs'] {
  const isSmall = files.length <= SMALL.files && files.reduce((sum, { size }) => sum + size, 0) <= SMALL.size;
  const all = isSmall ? files.map(({ blob }) => blob) : undefined;
  let contents: Promise<Buffer[]> | undefined;
  return async (blobs) => {
    if (blobs.length === 0) return [];
    if (!all) return read(blobs);
    const found = await (contents ??= read(all));
    return blobs.map((blob) => found[all.indexOf(blob)] ?? Buffer.alloc(0));
  };
}

/** Fetches one commit without its history. Git sends only the objects that the cache lacks. */
async function fetch(
  settings: GitSettings,
  repository: string,
  { url, ref = 'HEAD', commit }: { url: string; ref?: string; commit: string },
) {
  const kept = `refs/kept/${sha256(ref).slice(0, 16)}`;
  async function tryFor(source: string): Promise<void> {
    await initialise(settings, repository);
    await runGit(settings, ['fetch', '--quiet', '--depth=1', '--no-tags', '--', url, `+${source}:${kept}`], {
      repository,
      remote: url,
    });
  }
  // Not every server gives a commit by its id, and a crash can leave the cache locked.
  await tryFor(commit).catch(() => rm(repository, { recursive: true, force: true }).then(() => tryFor(ref)));
}

function splitBlobs(output: Buffer): Buffer[] {
  const blobs: Buffer[] = [];
  for (let offset = 0; offset < output.length;) {
    const start = output.indexOf('\n', offset) + 1;
    const size = Number(output.toString('latin1', offset, start).split(' ')[2]);
    if (Number.isNaN(size)) throw new Error("Git's cache has lost an object");
    blobs.push(output.subarray(start, start + size));
    offset = start + size + 1;
  }
  return blobs;
}
