import { InputError } from '../../../core/errors.js';
import { cloneUrlOf, type Repository } from '../../../core/git/hosts.js';
import { type Data, itemsOf, textOf, valueAt } from '../../../core/yaml/data.js';
import { type HostApi, pathOf, pullRequestOf, queryOf, type Rest } from './hostApi.js';

/** The newest that Azure DevOps Server 2020 knows too. */
const VERSION = { 'api-version': '6.0' };
const LONGEST_DESCRIPTION = 4000;

export function azure(rest: Rest, repository: Repository): HostApi {
  const { host, owner, name } = repository;
  const repositories = pathOf(...owner, '_apis', 'git', 'repositories');
  const pulls = repositories + pathOf(name, 'pullrequests');

  function shown(pull: Data) {
    const id = valueAt(pull, 'pullRequestId');
    return pullRequestOf(id, `${cloneUrlOf(repository)}/pullrequest/${textOf(id) ?? ''}`);
  }

  return {
    exists: async () => (await rest.find(repositories + pathOf(name) + queryOf(VERSION))) !== undefined,
    async create() {
      const address = pathOf(...owner.slice(0, -1), '_apis', 'projects', ...owner.slice(-1));
      const project = await rest.find(address + queryOf(VERSION));
      if (project === undefined) {
        throw new InputError(`${host.host} has no project "${owner.join('/')}" that the token can see`, {
          fix: 'Make the project, or name an ORGANISATION/PROJECT under publishing: in the configuration.',
        });
      }
      await rest.post(repositories + queryOf(VERSION), { name, project: { id: valueAt(project, 'id') } });
    },
    async findPullRequest({ source, target }) {
      const query = queryOf({
        'searchCriteria.sourceRefName': `refs/heads/${source}`,
        'searchCriteria.targetRefName': `refs/heads/${target}`,
        'searchCriteria.status': 'all',
        ...VERSION,
      });
      return itemsOf(valueAt(await rest.get(pulls + query), 'value')).map(shown)[0];
    },
    async openPullRequest({ source, target, title, description }) {
      const ends = { sourceRefName: `refs/heads/${source}`, targetRefName: `refs/heads/${target}` };
      const body = { title, description: description.slice(0, LONGEST_DESCRIPTION), ...ends };
      return shown(await rest.post(pulls + queryOf(VERSION), body));
    },
  };
}
