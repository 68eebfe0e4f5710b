import { randomUUID } from 'node:crypto';
import { InputError } from '../../core/errors.js';
import type { RawFile } from '../../core/templates/files.js';
import { isLocal } from './localRepositories.js';
import { initialise, inTurn, MODES, storeOf } from './repository.js';
import { type GitSettings, runGit } from './runGit.js';

/** Without a content, the file is deleted. */
export interface FileToWrite extends Partial<RawFile> {
  path: string;
}

export interface Author {
  name: string;
  email: string;
}

export interface NewCommit {
  url: string;
  branch: string;
  /** It must have been checked out. Without it, the commit is the repository's first. */
  parent?: string;
  isNewBranch?: boolean;
  message: string;
  author?: Author;
  /** Goes into the message, so that `findCommit` can tell after a crash whether the push arrived. */
  key?: string;
  files: FileToWrite[];
}

const PLATFORM: Author = { name: 'Meshwright', email: 'meshwright@localhost' };
/** How far back `findCommit` looks on a remote branch. */
const DEPTH = 200;

/** Pushes one commit, and gives its id. If the branch has gone on from `parent`, it throws `BranchMovedError`. */
export async function pushCommit(settings: GitSettings, commit: NewCommit): Promise<string> {
  const { url, branch, parent, isNewBranch } = commit;
  checkBranch(branch);
  const repository = storeOf(settings, url);
  if (parent === undefined && !isLocal(url)) await inTurn(repository, () => initialise(settings, repository));
  const ref = `refs/heads/${branch}`;
  const expected = isNewBranch ? '' : (parent ?? '');
  const args = ['fast-import', '--quiet', '--date-format=now'];
  // The import moves a local branch itself, and refuses to if that would lose a commit.
  const call = isLocal(url) ? { remote: url, input: streamOf(commit, ref) } : { input: streamOf(commit) };
  const id = (await runGit(settings, args, { repository, ...call })).toString().trim();
  if (isLocal(url)) return id;

  const push = [
    'push',
    '--quiet',
    ...receiverFor(url),
    `--force-with-lease=${ref}:${expected}`,
    '--',
    url,
    `${id}:${ref}`,
  ];
  await runGit(settings, push, { repository, remote: url });
  return id;
}

/** The commit that was pushed with this key, if it is on the branch. */
export async function findCommit(
  settings: GitSettings,
  { url, branch, key }: { url: string; branch: string; key: string },
): Promise<string | undefined> {
  const repository = storeOf(settings, url);
  async function search(ref: string): Promise<string | undefined> {
    const args = ['log', '-1', '--format=%H', '--fixed-strings', `--grep=${trailerOf(key)}`, ref, '--'];
    return (await runGit(settings, args, { repository })).toString().trim() || undefined;
  }
  if (isLocal(url)) return search(`refs/heads/${branch}`);
  return inTurn(repository, async () => {
    const args = [
      'fetch',
      '--quiet',
      `--depth=${DEPTH}`,
      '--no-tags',
      '--',
      url,
      `+refs/heads/${branch}:refs/searched`,
    ];
    await initialise(settings, repository);
    await runGit(settings, args, { repository, remote: url });
    return search('refs/searched');
  });
}

export function checkBranch(branch: string): void {
  if (/^\w[\w./+@-]*$/.test(branch) && !/\.\.|\/[./]|[./]$|\.lock(?:\/|$)/.test(branch)) return;
  throw new InputError(`"${branch}" cannot be the name of a branch`, { fix: 'Use letters, digits, "-", "." and "/".' });
}

export function checkPath(path: string): void {
  const isForbidden = (segment: string) => /^(?:\.{0,2}|\.git[. ]*|git~1)$|\p{Cc}/iu.test(segment);
  if (!path.split('/').some(isForbidden)) return;
  throw new InputError(`${JSON.stringify(path)} cannot be a file of a repository`, {
    fix: 'Use a relative path, without "..", ".git" or control characters.',
  });
}

/** A repository on the disk may have the branch checked out. Its working copy then follows, if that is clean. */
function receiverFor(url: string): string[] {
  return url.startsWith('file:') ? ['--receive-pack=git -c receive.denyCurrentBranch=updateInstead receive-pack'] : [];
}

function trailerOf(key: string): string {
  return `Meshwright-Change: [${key}]`;
}

/** The input of `git fast-import`, which needs no working copy. It prints the commit's id, and moves no ref but `kept`. */
function streamOf({ parent, message, author = PLATFORM, key, files }: NewCommit, kept?: string): Buffer {
  const ref = kept ?? `refs/outgoing/${randomUUID()}`;
  const data = (content: Uint8Array) => [`data ${content.length}\n`, content, '\n'];
  const person = ({ name, email }: Author) => `${plain(name)} <${plain(email)}> now`;
  const text = [message.replaceAll('\0', '').trim(), ...(key ? [trailerOf(key)] : [])].join('\n\n');
  const changes = files.flatMap(({ path, content, mode = 'file' }) => {
    checkPath(path);
    if (!content) return [`D ${JSON.stringify(path)}\n`];
    return [`M ${MODES[mode]} inline ${JSON.stringify(path)}\n`, ...data(content)];
  });
  const parts = [
    `commit ${ref}\nmark :1\nauthor ${person(author)}\ncommitter ${person(PLATFORM)}\n`,
    ...data(Buffer.from(`${text}\n`)),
    parent ? `from ${parent}\n` : '',
    ...changes,
    '\nget-mark :1\n',
    kept ? '' : `reset ${ref}\n`,
  ];
  return Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part) : part)));
}

function plain(text: string): string {
  return text.replaceAll(/[<>\p{Cc}]/gu, '');
}
