/** Which of a project's models become ports, and which of its sources are ports of other products. */
import { InputError } from '../errors.js';
import { parseUrn } from '../urn.js';
import type { DbtManifest, DbtNode, DbtSource } from './artifacts.js';
import { dbtAliasOf, dbtModelsOf } from './models.js';

/**
 * Each of `selectors` is a model's name or `tag:NAME`. Without any, it takes the public models, and in a project that
 * has none, those that no other model reads.
 */
export function chooseModels(manifest: DbtManifest, selectors: readonly string[] = []): DbtNode[] {
  const all = dbtModelsOf(manifest);
  if (selectors.length > 0) {
    const chosen = new Set(selectors.flatMap((selector) => select(all, selector)));
    return all.filter((model) => chosen.has(model));
  }
  const project = manifest.metadata.project_name;
  const own = all.filter((it) => it.resource_type === 'model' && it.package_name === (project ?? it.package_name));
  const published = own.filter((model) => accessOf(model) === 'public');
  if (published.length > 0) return published;
  const models = Object.values(manifest.nodes).filter(({ resource_type: type }) => type === 'model');
  const read = new Set(models.flatMap((model) => model.depends_on?.nodes ?? []));
  return own.filter((model) => !read.has(model.unique_id) && accessOf(model) !== 'private');
}

function accessOf({ access, config }: DbtNode): unknown {
  return access ?? config?.access;
}

function select(models: DbtNode[], selector: string): DbtNode[] {
  const found = models.filter((model) =>
    [model.name, dbtAliasOf(model), ...(model.tags ?? []).map((tag) => `tag:${tag}`)].includes(selector),
  );
  if (found.length > 0) return found;
  const names = [...new Set(models.map(({ name }) => name))].sort();
  throw new InputError(`The project has no table or view that "${selector}" selects`, {
    fix: `Give tag:NAME, or one of: ${names.slice(0, 40).join(', ')}${names.length > 40 ? ', …' : ''}.`,
  });
}

export function nameOfSource({ source_name: source, name }: DbtSource): string {
  return `${source}.${name}`;
}

/**
 * The port that a source's `meta.port` names. Or else the one among `ports` that has the name of its table, in the
 * product that its schema or its own name stands for.
 */
export function portOfSource(source: DbtSource, ports: readonly string[]): string | undefined {
  const stated = source.meta?.port;
  if (typeof stated === 'string' && parseUrn(stated)) return stated;
  const schema = plain(source.schema);
  const named = ports
    .map((id) => ({ id, parts: id.split(':').slice(3).map(plain) }))
    .filter(({ parts }) => parts[3] === plain(source.identifier));
  const exact = named.filter(({ parts }) => schema.startsWith(`${parts.slice(0, 3).join('_')}_`));
  const alike = named.filter(({ parts: [domain = '', product = ''] }) =>
    [product, `${domain}_${product}`].some((name) => [schema, plain(source.source_name)].includes(name)),
  );
  const [only, another] = exact.length > 0 ? exact : alike;
  return another ? undefined : only?.id;
}

function plain(name: string): string {
  return name.toLowerCase().replaceAll(/[^a-z0-9]+/g, '_');
}
