import { posix } from 'node:path';
import { isRemote } from '../../core/catalog/parseTarget.js';
import { InputError } from '../../core/errors.js';
import { textIn } from '../../core/templates/files.js';
import { unescapeAnswer } from '../../core/templates/parametersFile.js';
import { type Data, entriesOf, isMapping, mappingOf, toPlain, valueAt } from '../../core/yaml/data.js';
import { isSameData } from '../../core/yaml/isSameData.js';
import { type Placeholder, placeholderOf, placeholdersIn } from '../../core/yaml/placeholders.js';
import { readOneYaml } from '../../core/yaml/readYaml.js';
import type { Draft } from '../changes/createDraft.js';
import { isBelow } from '../trees/tree.js';
import { type Filling, fillPlaceholders } from './fillPlaceholders.js';
import { addressFrom, loadIncludes } from './loadIncludes.js';

/** A file of a draft that may hold placeholders. */
export interface Holder {
  draft: Draft;
  path: string;
  kind: Filling['holder'];
  /** The entity's own folder. Whoever may edit the entity has no say in the files outside it. */
  folder: string;
  maxSize: number;
}

interface Versions {
  written: Data | undefined;
  filled: Data | undefined;
  wanted: Data;
}

/** A document with the content of the files that it names, as far as the draft has them. */
export async function filledIn({ draft, path, kind, maxSize }: Holder, written: Data): Promise<Data> {
  const placeholders = placeholdersIn(written);
  if (placeholders.length === 0) return written;
  const includes = await loadIncludes(placeholders, { tree: draft.after, holder: path, maxSize });
  const { value } = fillPlaceholders({ value: written, locate: () => ({}) }, { includes, holder: kind, maxSize });
  return value;
}

/**
 * Lets `edit` work on a document as if it had no placeholders, and gives it back with them. A new value for one goes
 * into the file that it names.
 */
export async function editFilled(holder: Holder, written: Data, edit: (filled: Data) => Data): Promise<Data> {
  const filled = await filledIn(holder, written);
  const wanted = edit(filled);
  return filled === written ? wanted : keepPlaceholders(holder, { written, filled, wanted });
}

async function keepPlaceholders(holder: Holder, { written, filled, wanted }: Versions): Promise<Data> {
  if (written === undefined) return wanted;
  if (isSameData(filled, wanted)) return written;
  const placeholder = placeholderOf(written);
  if (placeholder) {
    if (placeholderOf(wanted) || wanted === null) return wanted;
    await writeNamedFile(holder, placeholder, wanted);
    return written;
  }

  if (isMapping(written) && isMapping(wanted)) {
    const entries: [string, Data][] = [];
    for (const [key, value] of entriesOf(wanted)) {
      const versions = { written: valueAt(written, key), filled: valueAt(filled, key), wanted: value };
      entries.push([key, await keepPlaceholders(holder, versions)]);
    }
    return mappingOf(entries);
  }
  if (!Array.isArray(written) || !Array.isArray(filled) || !Array.isArray(wanted)) return wanted;
  const items: Data[] = [];
  for (const [index, item] of wanted.entries()) {
    const former = formerIndex(filled, wanted, index);
    items.push(await keepPlaceholders(holder, { written: written[former], filled: filled[former], wanted: item }));
  }
  return items;
}

/** An item is known by its value or its name, or else by its place, as long as what was there has not just moved. */
function formerIndex(before: Data[], after: Data[], index: number): number {
  function isAlike(one: Data | undefined, other: Data | undefined): boolean {
    const name = valueAt(one, 'name');
    return name === undefined ? isSameData(one, other) : name === valueAt(other, 'name');
  }
  if (isAlike(after[index], before[index])) return index;
  const found = before.findIndex((item) => isAlike(after[index], item));
  const isReplaced = before.length === after.length && !after.some((item) => isAlike(item, before[index]));
  return found < 0 && isReplaced ? index : found;
}

async function writeNamedFile(holder: Holder, { type, target }: Placeholder, value: Data): Promise<void> {
  const { draft, folder } = holder;
  const refusal = (reason: string) =>
    new InputError(`The value is kept in ${target}, which ${reason}`, { fix: 'Make the change in that file by hand.' });
  const path = addressFrom(holder.path, target);
  if (isRemote(path) || !isBelow(folder, path)) throw refusal("lies outside the entity's folder");
  if (type === '$dbt') throw refusal('is a dbt project');
  const [file] = await draft.read([path]);
  if (!file) throw refusal('does not exist');
  const text = file.mode === 'link' ? undefined : textIn(file);
  if (text === undefined) throw refusal('is a link, or is not UTF-8 text');

  function write(content: string): void {
    const ended = text?.includes('\r\n') ? content.replaceAll(/\r?\n/g, '\r\n') : content;
    draft.write(path, { content: Buffer.from(ended), mode: file?.mode ?? 'file' });
  }
  if (type === '$text') {
    if (typeof value !== 'string') throw refusal('can only hold text');
    write(holder.kind === 'parameters' ? unescapeAnswer(value) : value);
    return;
  }
  const written = readOneYaml(text).document?.value ?? null;
  const edited = await editFilled({ ...holder, path, kind: 'configuration' }, written, () => value);
  if (isSameData(edited, written)) return;
  if (type === '$json' || posix.extname(path) === '.json') write(`${JSON.stringify(toPlain(edited), undefined, 2)}\n`);
  else await draft.editYaml(path, () => [edited]);
}
