import { statSync } from 'node:fs';
import { type Entity, looksLikeEntity } from '../core/catalog/entity.js';
import { conform } from '../core/contracts/conform.js';
import { fromDcs } from '../core/contracts/fromDcs.js';
import { requireOdcs3, standardOf } from '../core/contracts/standards.js';
import { descriptorFrom, readDescriptor } from '../core/descriptors/readDescriptor.js';
import { InputError } from '../core/errors.js';
import { type Finding, hasErrors, placed } from '../core/findings.js';
import { defaultLimits } from '../core/limits.js';
import { looksLikeShaperDocument } from '../core/shaper/documents.js';
import type { File } from '../core/shaper/schemas.js';
import { checkViewFile } from '../core/views/checkViewFile.js';
import { looksLikeView } from '../core/views/readView.js';
import { isMapping, type Mapping } from '../core/yaml/data.js';
import { readYaml, type YamlDocument } from '../core/yaml/readYaml.js';
import { createReader } from './catalog/createReader.js';
import { checkFolder, type LocalFolder, readFolder } from './catalog/localFolder.js';
import { readTree } from './catalog/readTree.js';
import { isSkeleton } from './catalog/source.js';
import { inlineContracts } from './contracts/inlineContracts.js';
import { type CueEngine } from './governance/openCueEngine.js';
import { compilePolicy } from './governance/testPolicy.js';
import { inlinePlaceholders } from './placeholders/inlinePlaceholders.js';
import { readTextFile } from './readTextFile.js';
import { checkShaperFiles } from './shaper/readShaperFiles.js';
import { uploadedTree, orFault } from './trees/tree.js';

/** All that is wrong with some files and folders. Entities among them may refer to each other. */
export async function checkFiles(
  paths: string[],
  { cue, ...options }: { types: Entity[]; environment?: string; cue: CueEngine },
): Promise<Finding[]> {
  const findings: Finding[][] = [];
  const folders: LocalFolder[] = [];
  const shaperFiles: File[] = [];
  for (const path of paths) {
    const result = await open(path, cue).catch((error: unknown) => faultsOf(error, path));
    if (Array.isArray(result)) findings.push(result);
    else if ('text' in result) shaperFiles.push(result);
    else folders.push(result);
  }
  const { shaper, findings: ofShaper = [] } = shaperFiles.length > 0 ? await checkShaperFiles(shaperFiles, cue) : {};
  findings.push(ofShaper);
  const given = folders.flatMap(({ definitions }) => definitions.map(({ entity }) => entity));
  for (const folder of folders)
    findings.push(await checkFolder(folder, { ...options, shaper, types: [...options.types, ...given] }));
  return findings.flat();
}

/** Gives the entities at a path or a file of the Shaper's, which are checked together, or else the findings there. */
async function open(file: string, cue: CueEngine): Promise<LocalFolder | File | Finding[]> {
  if (statSync(file, { throwIfNoEntry: false })?.isDirectory()) {
    const folder = await readFolder(file);
    if (folder.definitions.length > 0 || hasErrors(folder.findings)) return folder;
    return folder.findings.map((finding) => ({ ...finding, severity: 'error' }));
  }

  const text = await readTextFile(file);
  if (/\.cue$/i.test(file)) return compilePolicy(cue, { file, text });
  const { documents, findings } = readYaml(text, { file });
  if (documents.length > 0 && documents.every(({ value }) => standardOf(value)))
    return [...findings, ...documents.flatMap(checkStandard)];
  if (documents.length > 0 && documents.every(({ value }) => looksLikeView(value)))
    return [...findings, ...documents.flatMap((document) => checkViewFile(document, file))];
  if (isSkeleton(text) || documents.some(({ value }) => looksLikeEntity(value))) {
    if (file !== '-') return readFolder(file);
    const read = createReader(defaultLimits);
    const tree = uploadedTree({ [file]: text });
    return { ...(await readTree({ tree, path: file }, read)), read, tree, files: {} };
  }
  if (documents.some(({ value }) => looksLikeShaperDocument(value))) return { file, text };
  if (documents.length === 0) return findings.length > 0 ? findings : readDescriptor(text, { file }).findings;
  for (const written of documents) {
    const document = await inlinePlaceholders(written, file);
    const value = isMapping(document.value) ? await inlineContracts(document.value, file) : document.value;
    findings.push(...descriptorFrom({ ...document, value }, { file }).findings);
  }
  return findings;
}

function checkStandard({ value, locate }: YamlDocument): Finding[] {
  const document = value as Mapping;
  const standard = standardOf(value);
  try {
    if (standard !== 'dcs')
      return placed(conform(standard === 'odcs' ? requireOdcs3(document) : document).findings, locate);
    const { id, version } = fromDcs(document);
    if (id !== undefined && version !== undefined) return [];
    throw new InputError('It needs "id" and "info.version"', { fix: 'Add them.' });
  } catch (error) {
    const { message, fix } = orFault(error);
    return [{ severity: 'error', code: 'contract.unreadable', message, fix, ...locate([]) }];
  }
}

function faultsOf(error: unknown, file: string): Finding[] {
  if (!(error instanceof InputError)) throw error;
  const { findings, message, fix } = error;
  return findings.length > 0 ? findings : [{ severity: 'error', code: 'file.unreadable', message, fix, file }];
}
