/** The small actions, which work on the work folder or read the catalog. */
import { posix } from 'node:path';
import { listOf } from '../../../core/catalog/entity.js';
import { parseRef } from '../../../core/catalog/refs.js';
import { InputError } from '../../../core/errors.js';
import { count } from '../../../core/quantities.js';
import { textsIn } from '../../../core/redact.js';
import { textFile } from '../../../core/templates/files.js';
import { isMapping, type Mapping, textOf } from '../../../core/yaml/data.js';
import { writeYaml } from '../../../core/yaml/writeYaml.js';
import { isBelow } from '../../trees/tree.js';
import { pathIn } from '../workFolder.js';
import { type Call, optionalText, requiredText, type Run } from './action.js';
import { pathsUnder } from './fetch.js';

export function deleteFiles({ input }: Call, { folder, log, limits }: Run): undefined {
  const before = folder.files.size;
  const patterns = textsIn(input.files).filter(Boolean).map(pathIn);
  const matches = pathsUnder(patterns, folder.files, limits);
  for (const path of folder.files.keys())
    if (matches.has(path) || patterns.some((pattern) => isBelow(pattern, path))) folder.remove(path);
  log(`Deleted ${count(before - folder.files.size, 'file')}`);
}

export function renameFiles({ input }: Call, { folder }: Run): undefined {
  for (const given of listOf(input.files)) {
    const move = isMapping(given) ? given : {};
    const from = pathIn(requiredText(move, 'from'));
    const to = pathIn(requiredText(move, 'to'));
    const moved = [...folder.files].filter(([path]) => isBelow(from, path));
    if (moved.length === 0) throw new InputError(`There is no "${from}" to rename`, { fix: 'Check the path.' });

    for (const [path] of moved) folder.remove(path);
    for (const [path, file] of moved) {
      const destination = pathIn(posix.join(to || '.', path.slice(from.length)));
      if (folder.files.has(destination) && move.overwrite !== true) {
        throw new InputError(`"${destination}" is there already`, { fix: 'Add "overwrite: true".' });
      }
      folder.write(destination, file);
    }
  }
}

export function writeEntity({ input }: Call, { folder }: Run): undefined {
  folder.write(optionalText(input, 'filePath') ?? 'catalog-info.yaml', textFile(writeYaml(input.entity ?? null)));
}

export async function fetchEntities({ input }: Call, { effects }: Run): Promise<Mapping> {
  const defaults = { kind: textOf(input.defaultKind)?.toLowerCase(), namespace: textOf(input.defaultNamespace) };
  async function find(text: string): Promise<Mapping | null> {
    const entity = await effects.findEntity(parseRef(text, defaults) ?? text);
    if (entity || input.optional === true) return entity ?? null;
    throw new InputError(`The catalog has no "${text}"`, { fix: 'Check the reference, or add "optional: true".' });
  }
  if (input.entityRefs !== undefined) return { entities: await Promise.all(textsIn(input.entityRefs).map(find)) };
  return { entity: await find(requiredText(input, 'entityRef')) };
}

export function logMessage({ input: { message, listWorkspace } }: Call, { folder, log }: Run): undefined {
  if (message != null) log(typeof message === 'string' ? message : JSON.stringify(message));
  if (listWorkspace) log(['The work folder holds:', ...folder.files.keys()].join('\n  '));
}
