import type { Repository } from '../../../core/git/hosts.js';
import { type Data, itemsOf, valueAt } from '../../../core/yaml/data.js';
import { type HostApi, pathOf, pullRequestOf, queryOf, type Rest } from './hostApi.js';

export function bitbucketServer(rest: Rest, { owner: [project = ''], name }: Repository): HostApi {
  const repositories = pathOf('projects', project, 'repos');
  const path = repositories + pathOf(name);
  const refOf = (branch: string) => ({
    id: `refs/heads/${branch}`,
    repository: { slug: name, project: { key: project } },
  });
  return {
    exists: async () => (await rest.find(path)) !== undefined,
    async create({ description, visibility, defaultBranch }) {
      await rest.post(repositories, {
        name,
        scmId: 'git',
        description,
        defaultBranch,
        public: visibility === 'public',
      });
    },
    async findPullRequest({ source, target }) {
      const query = queryOf({ at: refOf(source).id, direction: 'OUTGOING', state: 'ALL' });
      const pulls = itemsOf(valueAt(await rest.get(`${path}/pull-requests${query}`), 'values'));
      return pulls.filter((pull) => valueAt(pull, 'toRef', 'id') === refOf(target).id).map(shown)[0];
    },
    async openPullRequest({ source, target, title, description }) {
      const body = { title, description, fromRef: refOf(source), toRef: refOf(target) };
      return shown(await rest.post(`${path}/pull-requests`, body));
    },
  };
}

function shown(pull: Data) {
  const [link] = itemsOf(valueAt(pull, 'links', 'self'));
  return pullRequestOf(valueAt(pull, 'id'), valueAt(link, 'href'));
}
