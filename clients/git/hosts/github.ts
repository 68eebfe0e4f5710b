import type { Repository } from '../../../core/git/hosts.js';
import { type Data, itemsOf, textOf, valueAt } from '../../../core/yaml/data.js';
import { type HostApi, pathOf, pullRequestOf, queryOf, type Rest } from './hostApi.js';

export function github(rest: Rest, { owner: [owner = ''], name }: Repository): HostApi {
  const path = pathOf('repos', owner, name);
  return {
    exists: async () => (await rest.find(path)) !== undefined,
    async create({ description, visibility, deleteBranchOnMerge, allowSquashMerge }) {
      const isOwn =
        valueAt(await rest.get(pathOf('users', owner)), 'type') === 'User' && (await isSignedIn(rest, owner));
      await rest.post(isOwn ? '/user/repos' : pathOf('orgs', owner, 'repos'), {
        name,
        description,
        private: visibility !== 'public',
        ...(!isOwn && { visibility }),
        delete_branch_on_merge: deleteBranchOnMerge,
        allow_squash_merge: allowSquashMerge,
      });
    },
    async findPullRequest({ source, target }) {
      const query = queryOf({ head: `${owner}:${source}`, base: target, state: 'all' });
      return itemsOf(await rest.get(`${path}/pulls${query}`)).map(shown)[0];
    },
    openPullRequest: async ({ source, target, title, description }) =>
      shown(await rest.post(`${path}/pulls`, { head: source, base: target, title, body: description })),
  };
}

/** `POST /user/repos` takes no owner, so it must not serve for anybody but the token's user. */
export async function isSignedIn(rest: Rest, owner: string): Promise<boolean> {
  return textOf(valueAt(await rest.get('/user'), 'login'))?.toLowerCase() === owner.toLowerCase();
}

function shown(pull: Data) {
  return pullRequestOf(valueAt(pull, 'number'), valueAt(pull, 'html_url'));
}
