import type { FileToWrite } from '../../clients/git/commits.js';
import type { NewRepository, PullRequest } from '../../clients/git/hosts/hostApi.js';
import { publishFiles } from '../../clients/git/publishFiles.js';
import type { GitSettings } from '../../clients/git/runGit.js';
import { sha256 } from '../../clients/sha256.js';
import { repositoryKeyOf } from '../../core/catalog/parseTarget.js';
import { InputError } from '../../core/errors.js';
import { cloneUrlOf, type GitHost, tokenUserOf } from '../../core/git/hosts.js';
import { resolveRepoUrl } from '../../core/git/resolveRepoUrl.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { inside } from '../../sources/trees/tree.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { authorOf } from '../identity/authorOf.js';
import { authorizeJoining } from './authorizeJoining.js';

export interface PublishRequest extends Partial<Omit<NewRepository, 'project'>> {
  /** The same on every attempt, and no other publication's: a run's id with its step's. */
  key: string;
  /** As the template gives it. */
  repoUrl: string;
  /** The repository's name, if `repoUrl` yields none. */
  fallbackName?: string;
  /** A folder of a repository that may exist. The files' paths are relative to it. */
  folder?: string;
  files: FileToWrite[];
  message?: string;
  /** The user's own, in place of the configured one. It goes only to the host that `repoUrl` names. */
  token?: string;
  /** Proposes the files to a repository that exists. */
  pullRequest?: { title: string; description?: string; branch?: string; targetBranch?: string };
}

export interface Published {
  remoteUrl: string;
  /** A location of the catalog, to which `/PATH` can be appended. After a pull request, it is valid from the merge on. */
  repoContentsUrl: string;
  /** The branch that has the files. */
  branch: string;
  commit: string;
  pullRequest?: PullRequest;
  /** What the user should know about where the files went. */
  notes: string[];
}

/** Publishes files on a configured host, or else locally. It is safe to repeat, and overwrites nothing. */
export async function publish(context: Context, actor: Actor, request: PublishRequest): Promise<Published> {
  const { key, files, pullRequest, message = pullRequest?.title ?? 'Create from a template' } = request;
  authorize(actor, 'catalog.add');
  const destination = resolveRepoUrl(context.settings.git.publishing, request.repoUrl, request.fallbackName);
  const { insteadOf, project } = destination;
  const token = insteadOf || destination.host.provider === 'local' ? undefined : request.token;
  const { git, host } = signedIn(context.settings.git, destination.host, token);
  const url = cloneUrlOf(destination);
  const folder = inside('', (request.folder ?? '').replace(/^\/+/, ''));
  if (!pullRequest) refuseHidden(folder);

  const {
    description = '',
    visibility = 'private',
    defaultBranch = 'main',
    deleteBranchOnMerge,
    allowSquashMerge,
  } = request;
  const publication = {
    key,
    folder,
    files,
    message,
    repository: { ...destination, host },
    author: await authorOf(context, actor.ref),
    settings: {
      description: oneLine(description),
      visibility,
      defaultBranch,
      project,
      deleteBranchOnMerge,
      allowSquashMerge,
    },
    branch: pullRequest?.targetBranch,
    authorizeJoining: () => authorizeJoining(context, actor, { url, files, hasOwnToken: Boolean(token) }),
    pullRequest: pullRequest && {
      title: oneLine(pullRequest.title),
      description: pullRequest.description ?? '',
      branch: pullRequest.branch ?? `meshwright/${sha256(key).slice(0, 12)}`,
    },
  };
  const { targetBranch, ...pushed } = await context.leases.hold({ name: `repository ${repositoryKeyOf(url)}` }, () =>
    publishFiles({ git, http: context.http }, publication),
  );
  const way = pullRequest ? 'pull-request' : 'commit';
  const data = { way, folder, branch: pushed.branch, commit: pushed.commit, pullRequest: pushed.pullRequest?.url };
  await appendEvent(context, { type: 'repository.published', actor: actor.ref, subject: url, data });

  const notes = [];
  if (insteadOf)
    notes.push(`${insteadOf} is not under integrations: in the configuration, so the files went to ${url}`);
  if (pullRequest && !pushed.pullRequest)
    notes.push(`A local repository has no pull requests: merge the branch ${pushed.branch}`);
  const repoContentsUrl = `${url}#${`${targetBranch}:${folder}`.replaceAll('%', '%25')}`;
  return { ...pushed, remoteUrl: url, repoContentsUrl, notes };
}

function signedIn(git: GitSettings, host: GitHost, token: string | undefined): { git: GitSettings; host: GitHost } {
  if (!token) return { git, host };
  const allowHttp = host.baseUrl.startsWith('http:');
  const credential = {
    host: new URL(host.baseUrl).host,
    username: tokenUserOf(host.provider),
    password: token,
    allowHttp,
  };
  return { git: { ...git, credentials: [credential] }, host: { ...host, login: { secret: token } } };
}

function refuseHidden(folder: string): void {
  if (!folder.startsWith('.')) return;
  throw new InputError(`Nothing is committed to the hidden folder "${folder}", where hosts look for their settings`, {
    fix: 'Choose another folder, or open a pull request.',
  });
}

/** Hosts refuse a description or a title that has line breaks, or is long. */
function oneLine(text: string): string {
  return text
    .replaceAll(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .slice(0, 250);
}
