import { posix } from 'node:path';
import { isRemote } from '../../core/catalog/parseTarget.js';
import { ExpectedError, InputError } from '../../core/errors.js';
import { type Finding, formatFinding } from '../../core/findings.js';
import type { Data } from '../../core/yaml/data.js';
import { writeJson } from '../../core/yaml/json.js';
import { type Placeholder, placeholdersIn, replacePlaceholders } from '../../core/yaml/placeholders.js';
import { readOneYaml } from '../../core/yaml/readYaml.js';
import { readDbtProject } from '../dbt/readDbtProject.js';
import { inside, type Tree } from '../trees/tree.js';

/** What a placeholder stands for, as JSON, with the files of the tree that gave it. Or why it could not be read. */
export type Included = { json: string; paths?: string[] } | { fault: Pick<Finding, 'severity' | 'message' | 'fix'> };

/** By `keyOf` a placeholder. */
export type Includes = Record<string, Included>;

export type ReadUrl = (url: string) => Promise<string>;

export interface Origin {
  tree: Tree;
  /** The file in which the placeholders are written. */
  holder: string;
  /** Without it, URLs are not read. */
  readUrl?: ReadUrl;
  /** For all that they name together. */
  maxSize: number;
}

const MOST_FILES = 200;

export function keyOf({ type, target }: Placeholder): string {
  return `${type} ${target}`;
}

/** Reads what placeholders name. An included file may have placeholders of its own. */
export async function loadIncludes(placeholders: Placeholder[], origin: Origin): Promise<Includes> {
  const { tree, readUrl, maxSize } = origin;
  let size = 0;

  async function readText(address: string): Promise<string> {
    if (isRemote(address)) {
      if (readUrl) return readUrl(address);
      throw new InputError(`${address} is read only by the catalog`, { fix: 'Move that file in.' });
    }
    const [content] = (await tree.list(address)).includes(address) ? await tree.read([address]) : [];
    if (typeof content === 'string') return content;
    throw content ?? new InputError(`there is no file ${address}`, { fix: "Give a path from this file's folder." });
  }

  async function loadDbtProject(folder: string, opened: string[]): Promise<Data> {
    if (isRemote(folder)) throw new InputError('$dbt takes a folder, not a URL', { fix: 'Move the project in.' });
    const files = await readDbtProject(tree, folder, maxSize - size);
    for (const [path, text] of Object.entries(files)) {
      opened.push(posix.join(folder, path));
      size += text.length;
    }
    return files;
  }

  async function load({ type, target }: Placeholder, holder: string, opened: string[]): Promise<Data> {
    const address = addressFrom(holder, target);
    if (type === '$dbt') return loadDbtProject(address, opened);
    if (opened.push(address) > MOST_FILES)
      throw new InputError(`it leads to more than ${MOST_FILES} files`, { fix: 'Look for one that names itself.' });
    const content = await readText(address);
    size += content.length;
    if (size > maxSize) throw new InputError(tooMuchIncluded(maxSize), { fix: 'Include less.' });
    // As in YAML itself, so that a checkout on Windows gives the same descriptor as Git does.
    if (type === '$text') return content.replaceAll(/\r\n?/g, '\n');

    const { document, findings } = readOneYaml(content, { file: target });
    if (!document) throw new InputError(findings.map(formatFinding).join('; '), { fix: findings[0]?.fix });
    const loaded = new Map<string, Data>();
    for (const inner of placeholdersIn(document.value)) loaded.set(keyOf(inner), await load(inner, address, opened));
    return replacePlaceholders(document.value, (inner) => loaded.get(keyOf(inner)));
  }

  async function include(placeholder: Placeholder): Promise<Included> {
    const { target } = placeholder;
    if (isRemote(target) && !readUrl)
      return { fault: { severity: 'warning', message: `${target} is read only by the catalog` } };
    try {
      const opened: string[] = [];
      const json = writeJson(await load(placeholder, origin.holder, opened));
      return { json, paths: opened.filter((address) => !isRemote(address)) };
    } catch (error) {
      if (!(error instanceof ExpectedError)) throw error;
      const fix = error.fix ?? error.findings[0]?.fix ?? 'Check that file.';
      return { fault: { severity: 'error', message: `Cannot include ${target}: ${error.message}`, fix } };
    }
  }

  const includes: Includes = {};
  for (const placeholder of placeholders) includes[keyOf(placeholder)] ??= await include(placeholder);
  return includes;
}

export function tooMuchIncluded(maxSize: number): string {
  return `the included files are larger than ${maxSize} bytes together (limits.documentSize)`;
}

export function addressFrom(holder: string, target: string): string {
  if (isRemote(target)) return target;
  return isRemote(holder) ? new URL(target, holder).href : inside(posix.dirname(holder), target);
}
