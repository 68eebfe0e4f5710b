import { posix } from 'node:path';
import { formatTarget, parseTarget } from '../../core/catalog/parseTarget.js';
import type { Actor } from '../../core/identity/rights.js';
import { formIn } from '../../core/templates/document.js';
import { partSecrets } from '../../core/templates/secrets.js';
import { type Data, type Mapping, textOf } from '../../core/yaml/data.js';
import type { Publication } from '../../sources/templates/actions/action.js';
import { mainDefinition } from '../../sources/templates/actions/publish.js';
import type { Template } from '../../sources/templates/readTemplate.js';
import type { Context } from '../context.js';
import { publish, type PublishRequest } from '../git/publish.js';
import type { Given } from './prepareRun.js';

export interface Publisher {
  actor: Actor;
  template: Template;
  given: Given;
  log: (message: string) => void;
}

/** Pushes the files, and records what they were made from. Gives the outputs that Backstage's actions have. */
export async function publishStep(
  context: Context,
  publisher: Publisher,
  publication: Publication,
  key: string,
): Promise<Mapping> {
  const { actor, log } = publisher;
  const { remoteUrl, repoContentsUrl, commit, branch, pullRequest, notes } = await publish(context, actor, {
    key,
    ...requestOf(publication),
  });
  for (const note of notes) log(note);
  log(
    pullRequest ? `Opened ${pullRequest.url}` : `Pushed ${commit.slice(0, 7)} to the branch ${branch} of ${remoteUrl}`,
  );

  const contents = { url: remoteUrl, ref: branchIn(repoContentsUrl) };
  await recordInstance(context, publisher, publication, contents);
  return {
    remoteUrl: pullRequest?.url ?? remoteUrl,
    repoContentsUrl,
    catalogInfoUrl: formatTarget({ ...contents, path: posix.join(publication.folder, 'catalog-info.yaml') }),
    commitHash: commit,
    targetBranchName: contents.ref,
    pullRequestNumber: pullRequest?.number,
    pullRequestUrl: pullRequest?.url,
    mergeRequestUrl: pullRequest?.url,
  };
}

function requestOf(publication: Publication): Omit<PublishRequest, 'key'> {
  const { input, folder, files, isPullRequest, repoUrl, fallbackName } = publication;
  const text = (...names: string[]) => names.map((name) => textOf(input[name])).find(Boolean);
  const flag = (value: Data | undefined) => (typeof value === 'boolean' ? value : undefined);
  const description = text('description');
  return {
    repoUrl,
    fallbackName,
    folder,
    description,
    files: [...files].map(([path, file]) => ({ ...file, path: posix.relative(`/${folder}`, `/${path}`) })),
    message: text('gitCommitMessage', 'commitMessage'),
    token: text('token'),
    defaultBranch: text('defaultBranch'),
    visibility: (['public', 'internal', 'private'] as const).find((it) => it === input.repoVisibility),
    deleteBranchOnMerge: flag(input.deleteBranchOnMerge),
    allowSquashMerge: flag(input.allowSquashMerge),
    ...(isPullRequest && {
      pullRequest: {
        title: text('title') ?? `Add ${fallbackName}`,
        description,
        branch: text('branchName', 'sourceBranch'),
        targetBranch: text('targetBranchName', 'targetBranch'),
      },
    }),
  };
}

function branchIn(repoContentsUrl: string): string {
  const target = parseTarget(repoContentsUrl);
  return (target.type === 'git' && target.ref) || 'main';
}

async function recordInstance(
  { db }: Context,
  { actor, template, given }: Publisher,
  publication: Publication,
  { url, ref: branch }: { url: string; ref: string },
): Promise<void> {
  const ref = mainDefinition(publication)?.entity.ref;
  if (ref === undefined) return;
  const instance = {
    ref,
    templateRef: template.entity.ref,
    digest: template.digest,
    answers: JSON.stringify(partSecrets(formIn(template.entity), given.answers).open),
    user: JSON.stringify(given.user ?? {}),
    repository: url,
    branch,
    folder: publication.folder,
    madeFor: null,
    major: null,
    createdBy: actor.ref,
  };
  // A row may be left from an entity of this name that is gone. A mere proposal replaces nothing.
  await db.templateInstance.upsert({
    where: { ref },
    create: instance,
    update: publication.isPullRequest ? {} : instance,
  });
}
