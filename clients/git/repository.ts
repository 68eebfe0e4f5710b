import { createHash, randomUUID } from 'node:crypto';
import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { NotFoundError } from '../../core/errors.js';
import { suggest } from '../../core/suggest.js';
import { type GitSettings, runGit } from './runGit.js';

export interface GitFile {
  blob: string;
  size: number;
  isLink: boolean;
}

/** One commit of a remote repository, in the local cache. */
export interface Checkout {
  files: Map<string, GitFile>;
  readBlobs: (blobs: string[]) => Promise<Buffer[]>;
  /** Pushes a new branch, with one commit on top of this one that replaces some files. */
  branchOff: (branch: string, message: string, files: Map<string, string>) => Promise<void>;
}

/** The commit of each branch and tag, and of `HEAD`. A branch goes before a tag of the same name. */
export async function listRefs(settings: GitSettings, url: string): Promise<Map<string, string>> {
  const lines = (
    await runGit(settings, ['ls-remote', '--', url, 'HEAD', 'refs/heads/*', 'refs/tags/*'], { remote: url })
  )
    .toString()
    .split('\n');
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

const fetches = new Map<string, Promise<unknown>>();

export async function checkOut(
  settings: GitSettings,
  target: { url: string; ref?: string; commit: string },
): Promise<Checkout> {
  const { url, commit } = target;
  const repository = join(settings.cacheFolder, createHash('sha256').update(url).digest('hex').slice(0, 24));
  const git = (args: string[], input?: string) => runGit(settings, args, { repository, input });
  const list = () => git(['ls-tree', '-r', '-l', '-z', commit]);

  // Git allows one shallow fetch at a time in a repository.
  const listing = (fetches.get(repository) ?? Promise.resolve()).then(() =>
    list().catch(() => fetch(settings, repository, target).then(list)),
  );
  fetches.set(
    repository,
    listing.catch(() => undefined),
  );

  const files = new Map<string, GitFile>();
  for (const line of (await listing).toString().split('\0')) {
    const [, mode, blob, size, path] = /^(\d+) blob (\w+) +(\d+)\t(.+)$/s.exec(line) ?? [];
    if (blob && path) files.set(path, { blob, size: Number(size), isLink: mode === '120000' });
  }

  return {
    files,
    readBlobs: async (blobs) =>
      splitBlobs(await git(['cat-file', '--batch'], blobs.map((blob) => `${blob}\n`).join(''))),
    async branchOff(branch, message, replaced) {
      const local = `refs/outgoing/${randomUUID()}`;
      const data = (text: string) => `data ${Buffer.byteLength(text)}\n${text}\n`;
      const changes = [...replaced].map(([path, text]) => `M 100644 inline ${JSON.stringify(path)}\n${data(text)}`);
      const heading = `commit ${local}\ncommitter Meshwright <meshwright@localhost> now\n${data(message)}from ${commit}\n`;
      await git(['fast-import', '--quiet', '--date-format=now'], heading + changes.join(''));
      await runGit(settings, ['push', '--quiet', '--', url, `${local}:refs/heads/${branch}`], {
        repository,
        remote: url,
      });
    },
  };
}

/** Fetches one commit without its history. Git sends only the objects that the cache lacks. */
async function fetch(
  settings: GitSettings,
  repository: string,
  { url, ref = 'HEAD', commit }: { url: string; ref?: string; commit: string },
) {
  const kept = `refs/kept/${createHash('sha256').update(ref).digest('hex').slice(0, 16)}`;
  async function tryFor(source: string): Promise<void> {
    await mkdir(repository, { recursive: true, mode: 0o700 });
    await runGit(settings, ['init', '--quiet', '--bare', '--template='], { repository });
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
