import type { Repository } from '../../../core/git/hosts.js';
import { type Data, itemsOf, valueAt } from '../../../core/yaml/data.js';
import { type HostApi, pathOf, pullRequestOf, queryOf, type Rest } from './hostApi.js';

/** Without them, only open pull requests are listed. */
const STATES = ['OPEN', 'MERGED', 'DECLINED', 'SUPERSEDED'].map((state) => `&state=${state}`).join('');

export function bitbucketCloud(rest: Rest, { owner: [workspace = ''], name }: Repository): HostApi {
  const path = pathOf('repositories', workspace, name);
  return {
    exists: async () => (await rest.find(path)) !== undefined,
    async create({ description, visibility, project }) {
      await rest.post(path, {
        scm: 'git',
        description,
        is_private: visibility !== 'public',
        ...(project && { project: { key: project } }),
      });
    },
    async findPullRequest({ source, target }) {
      const q = `source.branch.name = ${JSON.stringify(source)} AND destination.branch.name = ${JSON.stringify(target)}`;
      return itemsOf(valueAt(await rest.get(`${path}/pullrequests${queryOf({ q })}${STATES}`), 'values')).map(shown)[0];
    },
    async openPullRequest({ source, target, title, description }) {
      const ends = { source: { branch: { name: source } }, destination: { branch: { name: target } } };
      return shown(await rest.post(`${path}/pullrequests`, { title, description, ...ends }));
    },
  };
}

function shown(pull: Data) {
  return pullRequestOf(valueAt(pull, 'id'), valueAt(pull, 'links', 'html', 'href'));
}
