import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { newFolder } from './backends.js';
import { catalogOf, entity, newTeam, writeFiles } from './entities.js';

const text = { type: 'string' };
const COMPONENT = `# Kept by the team
apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: NAME.\${{ values.name }}
  description: \${{ values.description | dump }} # one sentence
spec:
  type: storage
  lifecycle: experimental
  owner: group:team
  system: system:NAME
  mesh:
    name: \${{ values.name }}
    version: 0.0.0
    useCaseTemplateId: ID
    specific:
      retention: 30
`;

export function git(folder, ...args) {
  const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com'];
  return execFileSync('git', [...identity, ...args], { cwd: folder, encoding: 'utf8', stdio: 'pipe' }).trim();
}

/** A product, and a template with an edit form that makes its components, in local repositories below `dataFolder`. */
export async function newWorkshop(platform, dataFolder, { isSkeleton = false, page = {} } = {}) {
  const { add, sync } = catalogOf(platform);
  const team = newTeam();
  const name = team.name.replaceAll('.', '-');
  const id = `urn:dmb:utm:${name}:0.0.0`;
  const values = {
    name: '${{ parameters.name }}',
    description: '${{ parameters.description }}',
    email: '${{ parameters.email }}',
  };

  const template = (properties = {}, required = []) =>
    entity('Template', name, {
      generates: 'componenttype:default/storage',
      parameters: [
        { required: ['name', ...required], properties: { name: text, description: text, email: text, ...properties } },
      ],
      steps: [
        {
          id: 'fetch',
          action: 'fetch:template',
          input: { url: './skeleton', values: { ...values, tier: '${{ parameters.tier }}' } },
        },
        {
          id: 'publish',
          action: 'publish:gitlab',
          input: { repoUrl: `gitlab.com?owner=${name}&repo=\${{ parameters.name }}` },
        },
        {
          id: 'register',
          action: 'catalog:register',
          input: { repoContentsUrl: '${{ steps.publish.output.repoContentsUrl }}' },
        },
      ],
    });
  const fields = {
    name: { ...text, title: 'Name', 'ui:disabled': true },
    description: { ...text, title: 'Description' },
    email: { ...text, title: 'Email' },
  };
  const form = entity('EditTemplate', `edit-${name}`, {
    useCaseTemplateId: [id.toUpperCase()],
    parameters: [{ properties: fields }, ...(page.properties ? [page] : [])],
    steps: isSkeleton ? undefined : [{ action: 'fetch:template', input: { url: './edit-skeleton', values } }],
  });
  const component = (isSkeleton ? '%SKELETON\n' : '') + COMPONENT.replaceAll('NAME', team.name).replace('ID', id);
  const folder = writeFiles({
    'catalog-info.yaml': [team.domain(), team.system()],
    'template.yaml': template(),
    'edit-template.yaml': form,
    'skeleton/catalog-info.yaml': component,
    'skeleton/README.md': '# ${{ values.name }}\none\ntwo\n',
    'edit-skeleton/catalog-info.yaml':
      'metadata:\n  description: ${{ values.description | dump }}\nspec:\n  lifecycle: experimental\n  mesh:\n    email: ${{ values.email }}\n',
  });
  await add(join(folder, 'catalog-info.yaml'));
  const location = await add(join(folder, 'template.yaml'));

  return {
    team,
    name,
    id,
    component,
    template,
    form,
    publish: (files) => (writeFiles(files, folder), sync(location)),
    /** Runs the template, and gives the team's own way into the repository. */
    async create(part, answers = {}) {
      const body = { template: name, answers: { name: part, description: 'First', ...answers } };
      let run = await platform.api('POST /template-runs', { body });
      while (run.status === 'running')
        run = await platform.api('GET /template-runs/:id', { id: run.id, after: 10_000, wait: 30 });
      if (run.status !== 'succeeded') throw new Error(JSON.stringify(run.failure));
      const bare = join(dataFolder, 'repositories', name, `${part}.git`);
      return {
        ref: team.refOf(part),
        git: (...args) => git(bare, ...args),
        read: (path, branch = 'main') => `${git(bare, 'show', `${branch}:${path}`)}\n`,
        change(path, edit) {
          const clone = newFolder();
          git(clone, 'clone', '-q', bare, '.');
          writeFiles({ [path]: edit(readFileSync(join(clone, path), 'utf8')) }, clone);
          git(clone, 'commit', '-qam', 'By hand');
          git(clone, 'push', '-q');
        },
      };
    },
  };
}
