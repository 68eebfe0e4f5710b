import { statSync } from 'node:fs';
import { looksLikeEntity, specOf, entityOf } from '../../core/catalog/entity.js';
import { urnOf } from '../../core/catalog/refs.js';
import { fromDcs } from '../../core/contracts/fromDcs.js';
import { componentOfOdcs } from '../../core/contracts/odcs.js';
import { descriptorOfOdps } from '../../core/contracts/odps.js';
import { requireOdcs3, standardOf } from '../../core/contracts/standards.js';
import { type Descriptor, descriptorOf } from '../../core/descriptors/descriptor.js';
import { InputError } from '../../core/errors.js';
import { isMapping, type Mapping, textOf, valueAt } from '../../core/yaml/data.js';
import { mentionsPlaceholder } from '../../core/yaml/placeholders.js';
import { readTextFile } from '../readTextFile.js';
import { inlineContracts } from './inlineContracts.js';
import { readMapping } from './readContractFile.js';

/** What the contract commands work on: a whole product, or one component. */
export type Subject = { descriptor: Descriptor } | { component: Mapping };

/** `path` is a product's folder, or a file with a standard's document, a descriptor, a component or its entity. */
export async function readSubject(path: string, environment = 'development'): Promise<Subject> {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    const { describeFolder, readFolder } = await import('../catalog/localFolder.js');
    const { CATALOG_FILES } = await import('../catalog/findSources.js');
    const folder = await readFolder(path, CATALOG_FILES);
    const { descriptor, findings } = await describeFolder(folder, { environment, types: [] });
    if (descriptor) return { descriptor };
    throw new InputError(`${path} cannot be read: ${findings[0]?.message ?? ''}`, {
      fix: `See: meshwright check ${path}`,
    });
  }

  const text = await readTextFile(path);
  const written = await readMapping(text, path);
  const document = mentionsPlaceholder(text) ? await withPlaceholdersFilled(written, path) : written;
  const standard = standardOf(document);
  if (standard === 'odps') return { descriptor: descriptorOf(descriptorOfOdps(document)) };
  if (standard) return { component: componentOfOdcs(standard === 'dcs' ? fromDcs(document) : requireOdcs3(document)) };

  const whole = await inlineContracts(document, path);
  const fields = looksLikeEntity(whole)
    ? fieldsOfEntity(whole)
    : isMapping(whole.dataProduct)
      ? whole.dataProduct
      : whole;
  const isComponent = fields.dataContract !== undefined || /^urn:dmb:cmp:/i.test(textOf(fields.id) ?? '');
  if (Array.isArray(fields.components) && fields.components.length > 0 && isComponent)
    return { descriptor: descriptorOf({ components: [fields] }) };
  if (isComponent) return { component: fields };
  if (Array.isArray(fields.components)) return { descriptor: descriptorOf(fields) };
  if (Array.isArray(fields.schema)) return { component: { dataContract: fields } };
  throw new InputError(`${path} holds no contract`, {
    fix: 'Give ODCS, ODPS, a Data Contract Specification, a descriptor, or a component with a dataContract.',
  });
}

async function withPlaceholdersFilled(written: Mapping, file: string): Promise<Mapping> {
  const { inlinePlaceholders } = await import('../placeholders/inlinePlaceholders.js');
  const { value } = await inlinePlaceholders({ value: written, locate: () => ({ file }) }, file);
  return isMapping(value) ? value : written;
}

function fieldsOfEntity(document: Mapping): Mapping {
  const entity = entityOf(document);
  const mesh = specOf(entity, 'mesh');
  const own = {
    id: urnOf(entity.kind, entity.name),
    kind: specOf(entity, 'type'),
    description: valueAt(document, 'metadata', 'description'),
  };
  return { ...own, ...(isMapping(mesh) && mesh) };
}
