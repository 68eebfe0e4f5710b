import { InputError } from '../../../core/errors.js';
import type { Repository } from '../../../core/git/hosts.js';
import { type Data, itemsOf, valueAt } from '../../../core/yaml/data.js';
import { type HostApi, pathOf, pullRequestOf, queryOf, type Rest } from './hostApi.js';

export function gitlab(rest: Rest, { host, owner, name }: Repository): HostApi {
  const path = pathOf('projects', [...owner, name].join('/'));

  /** Makes the subgroups that are missing, but no group at the top. */
  async function namespaceOf(groups: string[], visibility: string): Promise<Data | undefined> {
    const find = () => rest.find(pathOf('namespaces', groups.join('/')));
    const found = await find();
    if (found) return valueAt(found, 'id');
    const last = groups.at(-1);
    if (groups.length === 1) {
      throw new InputError(`${host.host} has no group "${groups.join('/')}" that the token can see`, {
        fix: 'Make the group, or name another under publishing: in the configuration.',
      });
    }
    const parent = await namespaceOf(groups.slice(0, -1), visibility);
    try {
      return valueAt(await rest.post('/groups', { name: last, path: last, parent_id: parent, visibility }), 'id');
    } catch (error) {
      // Another run may have made it meanwhile.
      const made = await find();
      if (made) return valueAt(made, 'id');
      throw error;
    }
  }

  return {
    exists: async () => (await rest.find(path)) !== undefined,
    async create({ description, visibility }) {
      const namespace = await namespaceOf(owner, visibility);
      await rest.post('/projects', { name, path: name, namespace_id: namespace, description, visibility });
    },
    async findPullRequest({ source, target }) {
      const query = queryOf({ source_branch: source, target_branch: target, state: 'all' });
      return itemsOf(await rest.get(`${path}/merge_requests${query}`)).map(shown)[0];
    },
    async openPullRequest({ source, target, title, description }) {
      const body = { source_branch: source, target_branch: target, title, description };
      return shown(await rest.post(`${path}/merge_requests`, body));
    },
  };
}

function shown(request: Data) {
  return pullRequestOf(valueAt(request, 'iid'), valueAt(request, 'web_url'));
}
