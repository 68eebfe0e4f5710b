import { buildDescriptor, configured, type Piece } from '../../core/catalog/buildDescriptor.js';
import type { Entity } from '../../core/catalog/entity.js';
import type { Landscape } from '../../core/catalog/landscape.js';
import { systemRefOf } from '../../core/catalog/links.js';
import { parseRef } from '../../core/catalog/refs.js';
import { descriptorFrom, type DescriptorReading } from '../../core/descriptors/readDescriptor.js';
import { InputError } from '../../core/errors.js';
import { type Finding, hasErrors, placed } from '../../core/findings.js';
import type { Limits } from '../../core/limits.js';
import { subjectsOfProduct } from '../../core/shaper/subjects.js';
import { checkEntity } from '../../core/types/checkEntity.js';
import type { Mapping } from '../../core/yaml/data.js';
import { shapeDescriptor } from '../shaper/shapeDescriptor.js';
import type { Shaper } from '../shaper/shaper.js';
import type { Shaped } from '../shaper/shapeSubjects.js';
import type { Reader } from './createReader.js';
import type { Source } from './source.js';

export interface Member {
  entity: Entity;
  source: Source;
}

export interface Build {
  /** The system, and then its components. */
  members: Member[];
  environment: string;
  read: Reader;
  limits: Limits;
  /** Gives the landscape around the product's entities, which an environment can change. */
  surroundings: (entities: Entity[]) => Promise<Landscape>;
  /** Called only if a type names a type of the Data Platform Shaper. Without it, a warning says what is left out. */
  shaper?: () => Promise<Shaper>;
  version?: string;
  /** Whether what only blocks a deployment is an error. */
  isDeploying?: boolean;
}

/**
 * Reads a product's sources for one environment, checks them against the types, and builds its descriptor.
 * `shaped` is missing if the sources cannot be read.
 */
export async function buildProduct(build: Build): Promise<DescriptorReading & { shaped?: Shaped[] }> {
  const { environment, limits, version } = build;
  const findings: Finding[] = [];
  const pieces: Piece[] = [];
  for (const { entity, source } of build.members) {
    const reading = await build.read(source, environment);
    const piece = reading.pieces.find((it) => it.entity.ref === entity.ref);
    findings.push(...reading.findings);
    if (piece) pieces.push(piece);
    else if (!hasErrors(reading.findings)) {
      const message = `In ${environment}, this file does not define ${entity.ref}`;
      findings.push({
        severity: 'error',
        code: 'skeleton.renamed',
        message,
        fix: 'Keep the name free of env.',
        file: source.file.label,
      });
    }
  }
  const [system, ...components] = pieces;
  // A descriptor that lacks a part would read as an order to remove that part.
  if (!system || hasErrors(findings)) return { findings, locate: () => ({}) };

  const judged = pieces.map(configured);
  const entities = judged.map(({ entity }) => entity);
  const landscape = await build.surroundings(entities);
  for (const { entity, locate } of judged) findings.push(...placed(checkEntity(entity, landscape), locate));
  const written = buildDescriptor({ system, components, environment, landscape, version });
  const subjects = subjectsOfProduct(written.value as Mapping, entities, landscape);
  const shaper = subjects.length > 0 ? await build.shaper?.() : undefined;
  const { document, shaped, findings: ofShaper } = await shapeDescriptor(written, subjects, shaper);
  const reading = descriptorFrom(document, { limits, deployTo: build.isDeploying ? environment : undefined });
  return { ...reading, shaped, findings: [...findings, ...ofShaper, ...reading.findings] };
}

/** The reference of the product that some entities are about: the one named, or else the only one. */
export function productAmong(entities: Entity[], name: string | undefined): string {
  const systems = entities.flatMap(({ kind, ref }) => (kind === 'system' ? ref : []));
  const parents = entities.flatMap((entity) => (entity.kind === 'component' && systemRefOf(entity)) || []);
  const choices = [...new Set(name === undefined && systems.length > 0 ? systems : [...systems, ...parents])];
  const [chosen, another] = choices.filter((ref) => name === undefined || ref === parseRef(name, { kind: 'system' }));
  if (chosen && !another) return chosen;
  if (choices.length === 0)
    throw new InputError('The folder holds no product', { fix: 'Add a catalog-info.yaml of kind System.' });
  throw new InputError(chosen ? 'The folder holds several products' : `The folder does not hold "${name ?? ''}"`, {
    fix: `Give the folder of one product, or --product with one of: ${choices.join(', ')}.`,
  });
}

export function membersOf<Item extends Member>(system: string, all: readonly Item[]): Item[] {
  const components = all.filter(({ entity }) => entity.kind === 'component' && systemRefOf(entity) === system);
  return [...all.filter(({ entity }) => entity.ref === system), ...components];
}

/** A component that names another system than the folder's is most often a slip, and would silently be left out. */
export function straysAmong(all: readonly (Member & Pick<Piece, 'locate'>)[]): Finding[] {
  const systems = all.flatMap(({ entity }) => (entity.kind === 'system' ? entity.ref : []));
  const strays = all.filter(
    ({ entity }) => entity.kind === 'component' && !systems.includes(systemRefOf(entity) ?? ''),
  );
  return (systems.length === 0 ? [] : strays).map(({ entity, locate }) => ({
    severity: 'warning',
    code: 'entity.stray',
    message: `The component "${entity.name}" belongs to no system in this folder, and is left out`,
    fix: `Set its spec.system to ${systems.join(' or ')}.`,
    ...locate(['spec', 'system']),
  }));
}
