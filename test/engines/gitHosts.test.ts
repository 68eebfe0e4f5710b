import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { describe, test } from 'node:test';
import { pushCommit } from '../../clients/git/commits.js';
import { publishFiles } from '../../clients/git/publishFiles.js';
import { listBranches, listRefs, storeOf } from '../../clients/git/repository.js';
import { createHttpClient } from '../../clients/http/createHttpClient.js';
import { isOnDisk, parseTarget } from '../../core/catalog/parseTarget.js';
import { cloneUrlOf, repositoryAt } from '../../core/git/hosts.js';
import { resolveRepoUrl } from '../../core/git/resolveRepoUrl.js';
import { textFile } from '../../core/templates/files.js';
import { gitSettingsOf } from '../../runtime/config/gitSettings.js';
import { readConfig } from '../../runtime/config/readConfig.js';
import { gitWorkspace } from '../../sources/changes/gitWorkspace.js';
import { commitEdits, hasArrived, proposeEdits } from '../../sources/changes/writeEdits.js';
import { eventually, newFile, newFolder } from '../support/backends.js';
import { startGitea } from '../support/gitea.js';
import { startMockHost, TOKEN } from '../support/mockHosts.js';

const VENDOR = 'gitlab.com?owner=Vendor%2F%2Fsales&repo=Orders';
const LOGO = Buffer.from([0x89, 0, 0xff, 13, 10]);
const FILES = [
  { path: 'logo.png', content: LOGO },
  { path: 'bin/rün "me"', content: Buffer.from('#!/bin/sh\r\n'), mode: 'executable' },
];

const settingsOf = async (config) => gitSettingsOf(await readConfig(newFile('config.yaml', config), {}), newFolder());

async function publisher(t, config) {
  const git = await settingsOf(config);
  const http = createHttpClient({ blockedNetworks: [], bytesInFlight: 1e6 });
  t.after(http.close);
  const access = { git, http };
  const publish = (key, { repoUrl = VENDOR, ...rest } = {}) =>
    publishFiles(access, {
      key,
      folder: '',
      files: FILES,
      message: 'Start',
      repository: resolveRepoUrl(git.publishing, repoUrl),
      settings: { description: '', visibility: 'private', defaultBranch: 'main' },
      ...rest,
    });
  const url = cloneUrlOf(resolveRepoUrl(git.publishing, VENDOR));
  return { access, publish, url, read: async (paths, ref?) => (await gitWorkspace(git, { url, ref })).read(paths) };
}

function configFor(provider, { address }, token = TOKEN) {
  const entry = { host: address, baseUrl: `http://${address}`, token };
  return {
    integrations: { [provider]: [entry] },
    publishing: { host: address, owner: provider === 'azure' ? 'acme/data' : 'acme' },
  };
}

const proposal = { folder: 'proposed', pullRequest: { branch: 'add/logo', title: 'Add a logo', description: '' } };

/** What every host must do. */
async function publishAll({ publish, read }) {
  const first = await publish('run-1');
  await assert.rejects(publish('run-2'), /exists already/);
  const folder = await publish('run-3', { folder: 'parts/a' });
  await assert.rejects(publish('run-4', { folder: 'parts/a' }), /already has "parts\/a"/);
  assert.deepEqual([await publish('run-1'), await publish('run-3', { folder: 'parts/a' })], [first, folder]);

  const proposed = await publish('run-5', proposal);
  await assert.rejects(publish('run-6', proposal), /already has a branch/);
  assert.deepEqual(await read(['logo.png', 'parts/a/bin/rün "me"', 'proposed/logo.png']), [
    { content: LOGO, mode: 'file' },
    { content: FILES[1].content, mode: 'executable' },
    undefined,
  ]);
  assert.deepEqual(await read(['proposed/logo.png'], 'add/logo'), [{ content: LOGO, mode: 'file' }]);
  return proposed;
}

describe('publishing', { concurrency: true }, () => {
  test('on a real Gitea, from the repository to a merged pull request', async (t) => {
    const gitea = await startGitea(t);
    const host = await publisher(t, configFor('gitea', gitea, gitea.token));
    const proposed = await publishAll(host);
    assert.deepEqual(await host.publish('run-5', proposal), proposed);
    const path = '/repos/acme/sales-Orders';
    assert.equal((await gitea.call('GET', path)).body.private, true);
    await host.publish('own', { repoUrl: `${gitea.address}?owner=robot&repo=own` });
    await assert.rejects(host.publish('stray', { repoUrl: `${gitea.address}?owner=nobody&repo=own` }), /answered 404/);

    const edits = [{ path: 'README.md', after: textFile('Hello\n') }];
    const delivery = { url: host.url, key: 'edit', branch: 'meshwright/edit', title: 'Greet', description: '', edits };
    const opened = await proposeEdits(host.access, delivery);
    assert.deepEqual(await proposeEdits(host.access, delivery), opened);
    const pulls = (await gitea.call('GET', `${path}/pulls?state=all&sort=oldest`)).body;
    assert.deepEqual(
      pulls.map((it) => it.html_url),
      [proposed.pullRequest.url, opened.pullRequestUrl],
    );
    assert.equal(await hasArrived(host.access, delivery), false);
    await eventually(async () => (await gitea.call('POST', `${path}/pulls/2/merge`, { Do: 'squash' })).status === 200);
    assert.equal(await hasArrived(host.access, delivery), true);

    await gitea.call('POST', `${path}/branch_protections`, { rule_name: 'main', enable_push: false });
    const direct = { ...delivery, key: 'other', edits: [{ path: 'a', after: textFile('') }] };
    await assert.rejects(commitEdits(host.access, direct), { message: /refused the commit/, fix: /pull request/ });
  });

  for (const [provider, path] of Object.entries({
    github: 'acme/sales-Orders.git',
    gitlab: 'acme/sales/Orders.git',
    bitbucketCloud: 'acme/sales-orders.git',
    bitbucketServer: 'scm/acme/sales-orders.git',
    azure: 'acme/data/_git/sales-Orders',
  })) {
    test(`on ${provider}, a lost answer makes no second repository or pull request`, async (t) => {
      const mock = await startMockHost(t, provider);
      const host = await publisher(t, configFor(provider, mock));
      mock.losesAnswers = true;
      const { commit } = await host.publish('run-1');
      await assert.rejects(host.publish('run-5', proposal), { name: 'UnavailableError' });
      mock.pulls[0].isOpen = false;
      mock.losesAnswers = false;

      assert.equal((await host.publish('run-5', proposal)).pullRequest.number, 1);
      const second = await host.publish('run-6', { pullRequest: { ...proposal.pullRequest, branch: 'next' } });
      assert.match(second.pullRequest.url, /\/2$/);
      assert.deepEqual([mock.repositories, mock.pulls.length], [[path], 2]);
      assert.equal(
        execFileSync('git', ['-C', `${mock.root}/${path}`, 'rev-parse', 'main'], { encoding: 'utf8' }).trim(),
        commit,
      );
      const { owner, name } = resolveRepoUrl(host.access.git.publishing, VENDOR);
      const { host: _, ...found } = repositoryAt(host.access.git.publishing.hosts, host.url);
      assert.deepEqual(found, { owner, name });
    });
  }

  test('a short rate limit is waited out, and a long one is not blamed on the token', async (t) => {
    const mock = await startMockHost(t, 'github');
    const { publish } = await publisher(t, configFor('github', mock));
    mock.throttles = [3600, 0.01, 0.01];
    await assert.rejects(publish('run'), { name: 'UnavailableError', message: /rate limit/, fix: /later/ });
    await publish('run');
    assert.deepEqual([mock.throttles, mock.repositories.length], [[], 1]);
  });

  test('GitLab is read and written at an address without .git, which it redirects', async (t) => {
    const { access, publish, url, read } = await publisher(t, configFor('gitlab', await startMockHost(t, 'gitlab')));
    await publish('run');
    const page = parseTarget(url.replace(/\.git$/, '/-/blob/main/logo.png'));
    const edits = [{ path: 'README.md', after: textFile('Hello\n') }];
    await commitEdits(access, { url: page.url, key: 'edit', title: 'Greet', description: '', edits });
    assert.deepEqual(await read(['README.md']), [edits[0].after]);
  });

  test('a wrong token is named as the cause, and is not shown', async (t) => {
    const host = await publisher(t, configFor('github', await startMockHost(t, 'github'), 'wrong-hunter2'));
    await assert.rejects(
      host.publish('run'),
      ({ message, fix }) => /401/.test(message) && !/hunter2/.test(message) && /token/.test(fix),
    );
  });

  test('with no host, to local repositories that need no right to the disk', async (t) => {
    const host = await publisher(t, {});
    assert.equal((await publishAll(host)).pullRequest, undefined);
    assert.equal(isOnDisk(parseTarget(host.url)), false);
    await Promise.all(['b', 'c', 'd'].map((folder) => host.publish(folder, { folder })));
    assert.equal((await host.read(['b/logo.png', 'c/logo.png', 'd/logo.png'])).filter(Boolean).length, 3);

    for (const path of ['../a', '.git/config', 'a/.GIT/x', '/a']) {
      await assert.rejects(host.publish('bad', { files: [{ path, content: LOGO }] }), /cannot be a file/);
    }
    await assert.rejects(gitWorkspace(host.access.git, { url: 'local://repositories/a/../../x' }), /not the address/);
  });

  test('a local branch that has gone on is not overwritten', async (t) => {
    const { access, publish, url } = await publisher(t, {});
    const first = await publish('run');
    const second = await publish('next', { folder: 'next' });
    for (const parent of [first.commit, undefined]) {
      const late = { url, parent, branch: 'main', message: 'Late', files: FILES };
      await assert.rejects(pushCommit(access.git, late), { name: 'BranchMovedError' });
    }
    assert.equal((await listRefs(access.git, url)).get('main'), second.commit);
  });

  test("a local repository's refs are the same with one branch, with a tag, and packed", async (t) => {
    const { access, publish, url } = await publisher(t, {});
    const { commit } = await publish('run');
    const git = (...args) => execFileSync('git', ['-C', storeOf(access.git, url), ...args]);
    const refs = async () => Object.fromEntries(await listRefs(access.git, url));
    assert.deepEqual(await listBranches(access.git, url), {
      branches: new Map([['main', commit]]),
      defaultBranch: 'main',
    });
    assert.deepEqual(await refs(), { HEAD: commit, main: commit });
    git('tag', 'v1');
    assert.deepEqual(await refs(), { HEAD: commit, main: commit, v1: commit });
    git('pack-refs', '--all');
    const { commit: next } = await publish('next', { folder: 'next' });
    assert.deepEqual(await refs(), { HEAD: next, main: next, v1: commit });
  });

  test('edits are committed on the commit that they were made against, by a machine that has never seen it', async (t) => {
    const { access, publish, url, read } = await publisher(t, configFor('github', await startMockHost(t, 'github')));
    const { commit: baseCommit } = await publish('run');
    rmSync(access.git.cacheFolder, { recursive: true });
    const edits = [{ path: 'README.md', after: textFile('Hello\n') }];
    const delivery = { url, key: 'edit', title: 'Greet', description: '', edits, baseCommit };
    assert.deepEqual(await commitEdits(access, delivery), await commitEdits(access, delivery));
    assert.deepEqual(await read(['README.md', 'logo.png']), [edits[0].after, { content: LOGO, mode: 'file' }]);
  });
});

test('Git does not sign in to Bitbucket Cloud with the address that goes with an API token', async () => {
  const bitbucketCloud = [{ username: 'a@example.com', token: 't' }];
  const { credentials, publishing } = await settingsOf({ integrations: { bitbucketCloud } });
  assert.deepEqual(
    [credentials[0].username, publishing.hosts[0].login.username],
    ['x-bitbucket-api-token-auth', 'a@example.com'],
  );
});

test("Azure's address for SSH names the same repository as that for HTTPS", async () => {
  const { hosts } = (await settingsOf({ integrations: { azure: [{}] } })).publishing;
  const repository = repositoryAt(hosts, 'git@ssh.dev.azure.com:v3/acme/My%20Data/orders');
  assert.equal(cloneUrlOf(repository), 'https://dev.azure.com/acme/My%20Data/_git/orders');
});

const allowed = ['github.com/Team', 'git.test/acme/infra'];
const integrations = { github: [{ token: 't' }], gitlab: [{ host: 'git.test' }], bitbucketCloud: [{}], azure: [{}] };
for (const [repoUrl, publishing, expected] of [
  [
    'gitlab.com?owner=Vendor%2F{{orgname}}%2Fmesh.repository&repo=A b',
    {},
    'local://repositories/vendor/mesh.repository/a-b',
  ],
  ['gitlab.com?owner=<PUT-HERE-GROUP>%2F..%2Fx&repo=../y.git', {}, 'local://repositories/x/y-git'],
  ['gitlab.com?owner=V%2F${{ a.split(".")[1] }}&repo=${{ b }}', {}, 'local://repositories/v/fallback'],
  [
    'gitlab.com?owner=V%2Fundefined%2Fa&repo=r',
    { host: 'git.test', owner: 'acme/data' },
    'https://git.test/acme/data/a/r.git',
  ],
  ['dev.azure.com?organization=V&owner=My Project&repo=r', {}, 'https://dev.azure.com/V/My%20Project/_git/r'],
  [
    'dev.azure.com?organization=V&owner=p&repo=r',
    { owners: { v: 'acme/data' } },
    'https://dev.azure.com/acme/data/_git/p-r',
  ],
  ['github.com?owner=team&repo=r', { host: 'git.test', owner: 'acme' }, 'https://github.com/team/r.git'],
  ['https://github.com/team/r', {}, 'https://github.com/team/r.git'],
  ['https://github.com/team/r.git', {}, 'https://github.com/team/r.git'],
  ['bitbucket.org?workspace=w&project=P&repo=R', {}, 'https://bitbucket.org/w/r.git'],
  ['github.com?owner=team&repo=r', { allowed }, 'https://github.com/team/r.git'],
  ['git.test?owner=acme&repo=infra', { allowed }, 'https://git.test/acme/infra.git'],
  ['elsewhere.test?owner=a&repo=r', { allowed }, 'local://repositories/a/r'],
  ['github.com?owner=teams&repo=r', { allowed }, /may not write to github.com\/teams\/r/],
  ['git.test?owner=acme%2Finfra%2F..&repo=r', { allowed: ['git.test/acme/r'] }, /may not write/],
  ['github.com?repo=r', {}, /names no owner/],
  [VENDOR, { host: 'elsewhere.test' }, /no host that Meshwright can publish to/],
]) {
  test(`${repoUrl} goes to ${expected}`, async () => {
    const resolve = async () =>
      cloneUrlOf(resolveRepoUrl((await settingsOf({ integrations, publishing })).publishing, repoUrl, 'fallback'));
    if (expected instanceof RegExp) await assert.rejects(resolve, expected);
    else assert.equal(await resolve(), expected);
  });
}
