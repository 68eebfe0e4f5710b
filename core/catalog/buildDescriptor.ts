import type { Locate, Path } from '../findings.js';
import { type Data, entriesOf, isMapping, type Mapping, mappingOf, textOf, valueAt, without } from '../yaml/data.js';
import { mergeData } from '../yaml/mergeData.js';
import type { YamlDocument } from '../yaml/readYaml.js';
import { type Entity, listOf, specOf, titleOf } from './entity.js';
import type { Landscape } from './landscape.js';
import { linkOf } from './links.js';
import { nameIn, segmentOf, urnOf } from './refs.js';
import { majorOf } from './versions.js';

/** An entity as it reads in one environment. */
export interface Piece {
  entity: Entity;
  locate: Locate;
  /** Its `environments/<env>/configurations.yaml`. */
  configuration?: YamlDocument;
}

export interface Assembly {
  system: Piece;
  components: Piece[];
  environment: string;
  landscape: Landscape;
  /** A release's version, in place of the system's own. */
  version?: string;
}

/** Where the fields that we compute come from. */
const SOURCES: Record<string, Path> = {
  id: ['metadata', 'name'],
  description: ['metadata', 'description'],
  domain: ['spec', 'domain'],
  components: ['spec', 'components'],
};

/** The product as one document, and the way back from any of its fields to the file that gave it. */
export function buildDescriptor(assembly: Assembly): YamlDocument {
  const { system, landscape } = assembly;
  const components = assembly.components.toSorted((a, b) => (a.entity.ref < b.entity.ref ? -1 : 1));
  return {
    value: mappingOf([
      ...entriesOf(systemFields(assembly)),
      ['components', components.map((it) => componentFields(it, landscape))],
    ]),
    locate(path) {
      const [first, index, ...rest] = path;
      const component = first === 'components' && typeof index === 'number' ? components[index] : undefined;
      return component ? locateIn(component, rest) : locateIn(system, path);
    },
  };
}

function systemFields({ system, environment, landscape, version }: Assembly): Mapping {
  const { entity } = system;
  const mesh = meshOf(system);
  const type = landscape.typeOf(entity);
  const taxonomy = type && landscape.taxonomyOf(type);
  const domainLink = linkOf(entity, 'domain');
  const domain = landscape.find(domainLink?.target)?.name ?? (domainLink && nameIn(domainLink.text));
  const owner = textOf(mesh.projectOwner) ?? textOf(mesh.dataProductOwner);
  const ownerEntity = landscape.find(linkOf(entity, 'mesh.projectOwner', 'mesh.dataProductOwner')?.target);
  const ownerName = ownerEntity
    ? titleOf(ownerEntity)
    : (textOf(mesh.dataProductOwnerDisplayName) ?? (owner && nameIn(owner)));
  const developers = textOf(mesh.developmentGroup) ?? textOf(specOf(entity, 'owner'));

  return without(
    withFields(mesh, {
      ...commonFields(system, mesh, type),
      version: version ?? mesh.version ?? `${majorOf(entity.name)}.0.0`,
      environment,
      projectKind: 'system',
      domain,
      domainId: domain && urnOf('domain', domain),
      projectOwner: owner,
      projectOwnerDisplayName: ownerName,
      dataProductOwner: mesh.dataProductOwner ?? owner,
      dataProductOwnerDisplayName: ownerName,
      ownerGroup: owner && nameIn(owner),
      devGroup: mesh.devGroup ?? (developers && nameIn(developers)),
      shoppable: flagOf('shoppable', mesh, type),
      taxonomy: taxonomy && { id: urnOf('taxonomy', taxonomy.name), name: titleOf(taxonomy) },
    }),
    'components',
  );
}

function componentFields(piece: Piece, landscape: Landscape): Mapping {
  const mesh = meshOf(piece);
  const type = landscape.typeOf(piece.entity);
  const common = commonFields(piece, mesh, type);
  const children = listOf(
    valueAt(piece.configuration?.value, 'components') ?? specOf(piece.entity, 'components') ?? mesh.components,
  );
  const components = children.map((child) => {
    if (!isMapping(child)) return child;
    const name = textOf(child.name);
    const id = child.id ?? (name && `${common.id}:${segmentOf(name)}`);
    const childType = landscape.typeWithId('componenttype', textOf(child.kind));
    return withFields(child, { id, ...deploymentFields(child, childType) });
  });
  return withFields(mesh, {
    ...common,
    ...deploymentFields(mesh, type),
    components: components.length > 0 ? components : undefined,
  });
}

function commonFields({ entity, configuration }: Piece, mesh: Mapping, type: Entity | undefined) {
  const description =
    valueAt(configuration?.value, 'description') ?? valueAt(entity.document, 'metadata', 'description');
  return {
    id: urnOf(entity.kind, entity.name),
    name: mesh.name ?? titleOf(entity),
    kind: (type && specOf(type, 'resourceTypeId')) ?? mesh.kind ?? specOf(entity, 'type'),
    description: description ?? undefined,
  };
}

function deploymentFields(fields: Mapping, type: Entity | undefined): Mapping {
  return {
    dependsOn: listOf(fields.dependsOn === '' ? null : fields.dependsOn),
    consumable: flagOf('consumable', fields, type),
    shoppable: flagOf('shoppable', fields, type),
  };
}

function flagOf(name: string, fields: Mapping, type: Entity | undefined): Data {
  return fields[name] ?? (type && specOf(type, name)) ?? false;
}

/** The id comes first. Other fields stay where they were written, and new ones follow. */
function withFields(base: Mapping, fields: Mapping): Mapping {
  return mappingOf(new Map([...entriesOf({ id: fields.id }), ...entriesOf(base), ...entriesOf(fields)]));
}

/** The entity with its environment's configuration in it, which is what the types must judge. */
export function configured(piece: Piece): Piece {
  const { entity, locate, configuration } = piece;
  if (!configuration) return piece;
  const spec = { mesh: meshOf(piece), components: valueAt(configuration.value, 'components') };
  return {
    entity: { ...entity, document: mergeData(entity.document, { spec }) as Mapping },
    locate(path) {
      const inner = path.slice(path[1] === 'mesh' ? 2 : 1);
      return ['mesh', 'components'].includes(String(path[1])) && sets(configuration.value, inner)
        ? configuration.locate(inner)
        : locate(path);
    },
  };
}

function meshOf({ entity, configuration }: Piece): Mapping {
  const merged = mergeData(specOf(entity, 'mesh'), configuration?.value);
  return isMapping(merged) ? merged : {};
}

function locateIn({ locate, configuration }: Piece, path: Path) {
  const [first = '', ...rest] = path;
  if (configuration && first !== 'id' && sets(configuration.value, path)) return configuration.locate(path);
  if (path.length === 0) return locate(['metadata', 'name']);
  return locate(Object.hasOwn(SOURCES, first) ? [...(SOURCES[first] ?? []), ...rest] : ['spec', 'mesh', ...path]);
}

function sets(value: Data | undefined, [key, ...rest]: Path): boolean {
  if (!isMapping(value) || key === undefined || value[key] === undefined) return false;
  return rest.length === 0 || !isMapping(value[key]) || sets(value[key], rest);
}
