import { basename, dirname } from 'node:path';
import { InputError } from '../../core/errors.js';
import { hasErrors } from '../../core/findings.js';
import { defaultLimits } from '../../core/limits.js';
import { placeholdersIn } from '../../core/yaml/placeholders.js';
import type { YamlDocument } from '../../core/yaml/readYaml.js';
import { folderTree } from '../trees/folderTree.js';
import { fillPlaceholders } from './fillPlaceholders.js';
import { loadIncludes } from './loadIncludes.js';

/** For a descriptor file of the user's own. What it names must lie in its folder, or below. */
export async function inlinePlaceholders(document: YamlDocument, file: string): Promise<YamlDocument> {
  const placeholders = placeholdersIn(document.value);
  if (placeholders.length === 0) return document;
  const maxSize = defaultLimits.documentSize;
  const tree = await folderTree(dirname(file), maxSize);
  const includes = await loadIncludes(placeholders, { tree, holder: basename(file), maxSize });
  const { value, findings } = fillPlaceholders(document, { includes, holder: 'descriptor', maxSize });
  if (hasErrors(findings)) throw new InputError(`${file} cannot be read`, { findings });
  return { ...document, value };
}
