import { randomBytes } from 'node:crypto';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stringify } from 'yaml';
import { newFolder } from './backends.js';

export const entity = (kind, name, spec = {}, metadata = {}) => ({
  apiVersion: 'backstage.io/v1alpha1',
  kind,
  metadata: { name, ...metadata },
  spec,
});

/** The entities of a new product, in a domain of its own. */
export function newTeam(adapterId = 'urn:dmb:itm:any:1') {
  const domain = `d${randomBytes(4).toString('hex')}`;
  const name = `${domain}.shop.0`;
  const id = `urn:dmb:dp:${domain}:shop:0`;
  const mesh = (title, fields) => ({ name: title, version: '0.0.0', ...fields });
  return {
    name,
    id,
    ref: { product: id, environment: 'development' },
    urn: (part) => `urn:dmb:cmp:${domain}:shop:0:${part}`,
    refOf: (part) => `component:default/${name}.${part}`,
    domain: (spec = {}) => entity('Domain', domain, { owner: 'group:team', mesh: { name: 'Domain' }, ...spec }),
    system: (fields = {}, spec = {}) =>
      entity('System', name, {
        type: 'dataproduct',
        domain: `domain:${domain}`,
        owner: 'group:team',
        mesh: mesh('Shop', fields),
        ...spec,
      }),
    component: (part, type = 'storage', fields = {}, spec = {}) =>
      entity('Component', `${name}.${part}`, {
        type,
        lifecycle: 'production',
        owner: 'group:team',
        system: `system:${name}`,
        mesh: mesh(part, { infrastructureTemplateId: adapterId, ...fields }),
        ...spec,
      }),
  };
}

export function yamlOf(content) {
  return typeof content === 'string'
    ? content
    : [content]
        .flat()
        .map((it) => stringify(it))
        .join('---\n');
}

/** A value is text, an entity or a list of entities. `null` deletes the file. */
export function writeFiles(files, folder = newFolder()) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    if (content === null) rmSync(join(folder, path));
    else writeFileSync(join(folder, path), yamlOf(content));
  }
  return folder;
}

export function catalogOf({ api }) {
  const get = (ref) => api('GET /entities/:ref', { ref });
  return {
    get,
    add: (target, options = {}) => api('POST /locations', { wait: 60, body: { target, ...options } }),
    async sync({ id }) {
      await api('POST /locations/sync', { body: { id } });
      return api('GET /locations/:id', { id, wait: 60 });
    },
    remove: ({ id }) => api('DELETE /locations/:id', { id, wait: 60 }),
    has: (ref) => get(ref).then(Boolean, (error) => (error.problem?.status === 404 ? false : Promise.reject(error))),
    codes: async (ref) => (await get(ref)).findings.map(({ code }) => code),
  };
}
