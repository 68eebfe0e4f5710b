/** A team's own folder, read without a server. */
import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { type Entity, TYPE_KINDS } from '../../core/catalog/entity.js';
import { landscapeOf } from '../../core/catalog/landscape.js';
import { systemRefOf } from '../../core/catalog/links.js';
import type { DescriptorReading } from '../../core/descriptors/readDescriptor.js';
import { InputError } from '../../core/errors.js';
import { distinct, type Finding, hasErrors, placed } from '../../core/findings.js';
import { defaultLimits as limits } from '../../core/limits.js';
import { checkEntity } from '../../core/types/checkEntity.js';
import { checkFields } from '../../core/types/checkFields.js';
import { notShapedAlone } from '../shaper/shapeDescriptor.js';
import type { Shaper } from '../shaper/shaper.js';
import { checkTemplate } from '../templates/checkTemplate.js';
import { folderTree } from '../trees/folderTree.js';
import type { Tree } from '../trees/tree.js';
import { buildProduct, membersOf, productAmong, straysAmong } from './buildProduct.js';
import { createReader, type Reader } from './createReader.js';
import { environmentsNamedBy } from './environments.js';
import { YAML_FILES } from './findSources.js';
import { type Definition, readTree, type TreeReading } from './readTree.js';

export interface LocalFolder extends TreeReading {
  read: Reader;
  tree: Tree;
  /** The text of each file that was used, by its path in the folder. */
  files: Record<string, string>;
}

/** What is known of the company without a server. */
export interface Company {
  types: Entity[];
  shaper?: Shaper;
}

/** `path` is a folder, or one entity file. */
export async function readFolder(path: string, wanted?: RegExp): Promise<LocalFolder> {
  const facts = statSync(path, { throwIfNoEntry: false });
  if (!facts) throw new InputError(`There is no file or folder ${path}`, { fix: 'Check the path.' });
  const tree = await folderTree(facts.isDirectory() ? path : dirname(path), limits.documentSize);
  const files = new Map<string, string>();
  async function record(paths: string[]) {
    const texts = await tree.read(paths);
    for (const [index, text] of texts.entries()) if (typeof text === 'string') files.set(paths[index] ?? '', text);
    return texts;
  }
  const read = createReader(limits);
  const reading = await readTree(
    { tree: { ...tree, read: record }, path: facts.isDirectory() ? '' : basename(path) },
    read,
    wanted,
  );
  return { ...reading, read, tree, files: Object.fromEntries(files) };
}

/** The entities in all YAML files at these paths. Files that are no entities, such as a CI's, are passed over. */
export async function readTypes(paths: string[] = []): Promise<Entity[]> {
  const entities: Entity[] = [];
  for (const path of paths) {
    const { definitions, findings } = await readFolder(path, YAML_FILES);
    const types = definitions.filter(({ entity }) => TYPE_KINDS.includes(entity.kind));
    const faults = [
      ...findings.filter(({ code }) => code !== 'entity.invalid'),
      ...types.flatMap(({ entity, locate }) => placed(checkFields(entity), locate)),
    ];
    if (hasErrors(faults)) throw new InputError(`The types in ${path} cannot be read`, { findings: faults });
    if (definitions.length === 0) throw new InputError(`There are no types in ${path}`, { fix: 'Check the path.' });
    entities.push(...definitions.map(({ entity }) => entity));
  }
  return entities;
}

export async function describeFolder(
  folder: LocalFolder,
  { product, ...options }: Company & { environment: string; product?: string },
): Promise<DescriptorReading> {
  if (hasErrors(folder.findings)) return { findings: folder.findings, locate: () => ({}) };
  const entities = folder.definitions.map(({ entity }) => entity);
  const system = productAmong(entities, product);
  if (!entities.some(({ ref }) => ref === system)) {
    throw new InputError(`The folder does not define ${system}`, {
      fix: 'Give a folder that holds the whole product.',
    });
  }
  const reading = await build(folder, { ...options, system });
  return { ...reading, findings: [...straysAmong(folder.definitions), ...reading.findings] };
}

/** Checks each entity, and builds each product for each environment that its files mention. */
export async function checkFolder(
  folder: LocalFolder,
  { types, shaper, environment }: Company & { environment?: string },
): Promise<Finding[]> {
  const { definitions } = folder;
  const landscape = landscapeOf([...types, ...definitions.map(({ entity }) => entity)], { isComplete: false });
  const findings = [...folder.findings, ...straysAmong(definitions)];
  const refs = new Set<string | undefined>(definitions.map(({ entity }) => entity.ref));
  for (const definition of definitions) {
    const { entity, locate } = definition;
    findings.push(...placed(checkEntity(entity, landscape), locate));
    findings.push(...(await checkTemplate(definition, folder.tree, limits)));
    const isAlone = entity.kind === 'component' && !refs.has(systemRefOf(entity));
    if (isAlone) findings.push(...placed(notShapedAlone(entity, landscape), locate));
    if (entity.kind !== 'system' || membersOf(entity.ref, definitions).length === 0) continue;
    for (const name of environment ? [environment] : environmentsOf(membersOf(entity.ref, definitions))) {
      findings.push(...(await build(folder, { system: entity.ref, environment: name, types, shaper })).findings);
    }
  }
  return distinct(findings);
}

function build(
  { definitions, read }: LocalFolder,
  { system, environment, types, shaper }: Company & { system: string; environment: string },
) {
  const around = [...types, ...definitions.map(({ entity }) => entity)];
  const surroundings = (own: Entity[]) => Promise.resolve(landscapeOf([...own, ...around], { isComplete: false }));
  const members = membersOf(system, definitions);
  return buildProduct({
    members,
    environment,
    read,
    limits,
    surroundings,
    shaper: shaper && (() => Promise.resolve(shaper)),
  });
}

function environmentsOf(members: Definition[]): string[] {
  const names = members.flatMap(({ source }) => environmentsNamedBy(source));
  return names.length > 0 ? [...new Set(names)] : ['development'];
}
