import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { eventually } from '../support/backends.js';
import { catalogOf } from '../support/entities.js';
import { startGitea } from '../support/gitea.js';
import { newWorkshop } from '../support/instances.js';
import { actAs } from '../support/people.js';
import { startPlatform } from '../support/platform.js';

const gitea = await startGitea({ after });
const { address: host, token } = gitea;
const settings = {
  integrations: { gitea: [{ host, baseUrl: `http://${host}`, token }] },
  publishing: { host, owner: 'acme' },
};
const platform = await startPlatform({}, settings);
const { get, sync } = catalogOf(platform);

test("a developer's edit opens one pull request on a real Gitea, and counts once that is merged", async () => {
  const shop = await newWorkshop(platform, platform.folder);
  const { ref } = await shop.create('raw');
  const developer = await actAs(platform);
  const assignment = { subject: developer.ref, role: 'developer', product: shop.team.id };
  await platform.api('POST /role-assignments', { body: assignment });

  const answers = { description: 'Second' };
  const { id, target } = await developer.api('POST /entities/:ref/edit', { ref, body: { answers } });
  const body = { way: 'pull-request', message: 'Describe it better' };
  const propose = () => developer.api('POST /changes/:id/apply', { id, wait: 60, body });
  const opened = await propose();
  assert.deepEqual([target, opened.status], ['host', 'opened']);
  assert.deepEqual(await propose(), opened);

  const pulls = `/repos${new URL(opened.pullRequestUrl).pathname.replace(/\/1$/, '')}`;
  assert.deepEqual(
    (await gitea.call('GET', pulls)).body.map((it) => [it.html_url, it.title, it.head.ref, it.base.ref]),
    [[opened.pullRequestUrl, body.message, opened.branch, 'main']],
  );
  const location = { id: (await get(ref)).source.locationId };
  await sync(location);
  assert.equal((await get(ref)).metadata.description, 'First');

  await eventually(async () => (await gitea.call('POST', `${pulls}/1/merge`, { Do: 'squash' })).status === 200);
  await sync(location);
  assert.equal((await get(ref)).metadata.description, 'Second');
  await eventually(async () => (await developer.api('GET /changes/:id', { id })).status === 'merged', 'the merge');
});
