/** The forms in which an entity is stored for filters and for search. */
import { foldText } from '../foldText.js';
import { type Data, entriesOf, isMapping, type Mapping, textOf, valueAt } from '../yaml/data.js';
import { type Entity, listOf, specOf, titleOf } from './entity.js';

/** Lists of values by dotted key. */
export type Fields = Record<string, string[]>;

const LONGEST_TEXT = 200;
const MOST_VALUES = 2_000;
const MOST_WORDS = 1_000;

/** `fields` is in lower case, for matching. `spelled` has those keys again whose values were written otherwise. */
export function fieldsOf(
  document: Mapping,
  relations: readonly { type: string; targetRef: string }[],
): { fields: Fields; spelled: Fields } {
  const values = new Map<string, Set<string>>();
  let room = MOST_VALUES;
  function visit(key: string, value: Data): void {
    if (room <= 0 || key.length > LONGEST_TEXT || value === null) return;
    if (Array.isArray(value)) for (const item of value) visit(key, item);
    else if (isMapping(value)) for (const [name, item] of entriesOf(value)) visit(`${key}.${name.toLowerCase()}`, item);
    else {
      const texts = values.get(key) ?? new Set();
      values.set(key, String(value).length > LONGEST_TEXT ? texts : texts.add(String(value)));
      room--;
    }
  }

  // The fields that most filters use go first, so that a huge contract cannot crowd them out.
  for (const { type, targetRef } of relations) visit(`relations.${type.toLowerCase()}`, targetRef);
  visit('kind', document.kind ?? null);
  visit('metadata', document.metadata ?? null);
  const spec = isMapping(document.spec) ? entriesOf(document.spec) : [];
  for (const [key, value] of spec.sort(([, a], [, b]) => Number(isMapping(a)) - Number(isMapping(b))))
    visit(`spec.${key.toLowerCase()}`, value);
  for (const [key, value] of entriesOf(document)) {
    if (!['kind', 'metadata', 'spec', 'relations', 'status'].includes(key)) visit(key.toLowerCase(), value);
  }

  const all = [...values].map(([key, texts]): [string, string[]] => [key, [...texts]]);
  return {
    fields: Object.fromEntries(all.map(([key, texts]) => [key, texts.map((text) => text.toLowerCase())])),
    spelled: Object.fromEntries(all.filter(([, texts]) => texts.some((text) => text !== text.toLowerCase()))),
  };
}

/** Letters and digits, without case or accents. A sign of a script without spaces is a word by itself. */
export function catalogWordsIn(text: string): string[] {
  if (/^[ -~]*$/.test(text)) return text.toLowerCase().match(/[a-z\d]{1,60}/g) ?? [];
  const plain = foldText(text);
  return plain.replaceAll(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]/gu, ' $& ').match(/[\p{L}\p{N}]{1,60}/gu) ?? [];
}

/** A `tsvector` literal. Names weigh most, then tags, then descriptions, then column names. */
export function searchVectorOf(entity: Entity): string {
  const metadata = (key: string) => valueAt(entity.document, 'metadata', key);
  const each = (list: Data | undefined, key: string) =>
    listOf(list).map((item) => (isMapping(item) ? item[key] : item));
  const columns = specOf(entity, 'mesh.dataContract.schema');
  const texts = {
    A: [titleOf(entity), entity.name],
    B: [...listOf(metadata('tags')), ...each(specOf(entity, 'mesh.tags'), 'tagFQN'), specOf(entity, 'type')],
    C: [metadata('description'), specOf(entity, 'mesh.description')],
    D: [...each(columns, 'name'), ...each(specOf(entity, 'components'), 'name'), ...each(columns, 'description')],
  };
  const words = Object.entries(texts).flatMap(([weight, values]) =>
    [...new Set(values.flatMap((value) => catalogWordsIn(textOf(value) ?? '')))].map((word) => [word, weight] as const),
  );
  return words
    .slice(0, MOST_WORDS)
    .map(([word, weight], index) => `'${word}':${index + 1}${weight}`)
    .join(' ');
}
