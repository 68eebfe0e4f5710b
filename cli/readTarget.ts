import { existsSync, statSync } from 'node:fs';
import { looksLikeEntity } from '../core/catalog/entity.js';
import { contractFilesIn } from '../core/contracts/contractFiles.js';
import { InputError } from '../core/errors.js';
import { hasErrors } from '../core/findings.js';
import { isMapping } from '../core/yaml/data.js';
import { mentionsPlaceholder } from '../core/yaml/placeholders.js';
import { readYaml, readOneYaml } from '../core/yaml/readYaml.js';
import { writeYaml } from '../core/yaml/writeYaml.js';
import { CATALOG_FILES } from '../sources/catalog/findSources.js';
import { type LocalFolder, readFolder } from '../sources/catalog/localFolder.js';
import { isSkeleton } from '../sources/catalog/source.js';
import { inlineContracts } from '../sources/contracts/inlineContracts.js';
import { inlinePlaceholders } from '../sources/placeholders/inlinePlaceholders.js';
import { readTextFile } from '../sources/readTextFile.js';

/** The server applies its own limit, which may be above the default. This one only guards our memory. */
const LARGEST_FILE = 256 * 1024 * 1024;

export const TARGET = "a descriptor file, a product's folder, or a product's id";

export type Target = { descriptor: string; file: string } | { folder: LocalFolder; file: string } | { product: string };

/** A target is on disk if there is something by that name, or if it reads like a path. Otherwise it is a product's id. */
export async function readTarget(target: string): Promise<Target> {
  if (target !== '-' && !existsSync(target) && !/^\.{0,2}\/|\.(?:ya?ml|json)$|^[^:]*\//i.test(target))
    return { product: target };
  if (!statSync(target, { throwIfNoEntry: false })?.isDirectory()) {
    const descriptor = await readTextFile(target, LARGEST_FILE);
    if (target === '-' || !holdsEntities(descriptor))
      return { descriptor: await withNamedFiles(descriptor, target), file: target };
  }
  const folder = await readFolder(target, CATALOG_FILES);
  if (hasErrors(folder.findings)) throw new InputError(`${target} cannot be read`, { findings: folder.findings });
  return { folder, file: target };
}

/** The target as a plan takes it. A folder's sources are uploaded. */
export async function requestFor(name: string, product?: string): Promise<{ file?: string; product?: string }> {
  const target = await readTarget(name);
  const upload = 'folder' in target ? { sources: target.folder.files, file: target.file, product } : undefined;
  return upload ?? target;
}

/** The server cannot read the files that a descriptor names. */
async function withNamedFiles(text: string, file: string): Promise<string> {
  const namesFiles = mentionsPlaceholder(text) || contractFilesIn(text).length > 0;
  const document = namesFiles ? readOneYaml(text, { file }).document : undefined;
  if (!document) return text;
  const { value } = await inlinePlaceholders(document, file);
  const whole = isMapping(value) ? await inlineContracts(value, file) : value;
  return whole === document.value ? text : writeYaml(whole);
}

function holdsEntities(text: string): boolean {
  return (
    isSkeleton(text) ||
    (/^apiVersion:/m.test(text) && readYaml(text).documents.some(({ value }) => looksLikeEntity(value)))
  );
}
