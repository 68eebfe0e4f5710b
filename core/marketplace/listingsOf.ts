import { listOf } from '../catalog/entity.js';
import { hasFlag } from '../catalog/flags.js';
import type { Landscape } from '../catalog/landscape.js';
import { columnsOf } from '../contracts/columnsOf.js';
import { isMarkedContract, tagNamesOf } from '../contracts/contractOf.js';
import { type Descriptor, ownFields, type Part, partsOf } from '../descriptors/descriptor.js';
import { shorten } from '../redact.js';
import { keyOf, productOfComponent } from '../urn.js';
import { type Data, entriesOf, isMapping, type Mapping, mappingOf, textOf, without } from '../yaml/data.js';
import { indexedWordsIn } from './words.js';

export interface Listed {
  part: Part;
  parentKey: string | undefined;
  description: string;
  tags: string[];
  shoppable: boolean;
  consumable: boolean;
  /** Each with its weight, from A to D. */
  words: Map<string, string>;
}

const MOST_WORDS = 10_000;

/** The product, its consumable components and its contracts, and whatever holds one. */
export function listingsOf(descriptor: Descriptor, landscape: Landscape): Listed[] {
  const { system, components } = descriptor;
  const flag = (part: Part, name: 'consumable' | 'shoppable') => hasFlag(part, name, landscape);
  const listed = new Set([system.key]);
  for (const part of components.toReversed()) {
    if (flag(part, 'consumable') || isMarkedContract(part.fields) || listed.has(part.key))
      listed.add(part.key).add(part.parentKey ?? system.key);
  }

  return partsOf(descriptor)
    .filter(({ key }) => listed.has(key))
    .map((part) => ({
      part,
      parentKey: part === system ? undefined : (part.parentKey ?? system.key),
      description: shorten(textOf(part.fields.description) ?? '', 300),
      tags: tagNamesOf(part.fields),
      shoppable: flag(part, 'shoppable'),
      consumable: part !== system && flag(part, 'consumable'),
      words: wordsOf(part, system),
    }));
}

/** A part as consumers may see it. */
export function publicFields(part: Part): Mapping {
  return withoutSecrets(without(ownFields(part), 'info')) as Mapping;
}

export function withoutSecrets(value: Data): Data {
  if (Array.isArray(value)) return value.map(withoutSecrets);
  if (!isMapping(value)) return value;
  return mappingOf(
    entriesOf(value).flatMap(([key, item]) => (key === 'privateInfo' ? [] : [[key, withoutSecrets(item)] as const])),
  );
}

export function flowsOf({
  system,
  components,
}: Descriptor): Record<'source' | 'sourceProduct' | 'target' | 'targetProduct' | 'type', string>[] {
  const own = new Set(components.map(({ key }) => key));
  return components.flatMap(({ key: target, fields }) =>
    ['readsFrom', 'dependsOn'].flatMap((type) =>
      listOf(fields[type]).flatMap((entry) => {
        const source = keyOf(shorten(textOf(entry) ?? '', 500));
        const sourceProduct = own.has(source) ? system.key : (productOfComponent(source) ?? source);
        return source ? { source, sourceProduct, target, targetProduct: system.key, type } : [];
      }),
    ),
  );
}

function wordsOf({ name, fields }: Part, system: Part): Map<string, string> {
  const columns = columnsIn(columnsOf(fields));
  const texts = {
    A: [name],
    B: [...tagNamesOf(fields), textOf(fields.fullyQualifiedName)],
    C: [textOf(fields.description), ...columns.flatMap((column) => [textOf(column.name), ...tagNamesOf(column)])],
    D: [system.name, textOf(system.fields.domain), ...columns.map((column) => textOf(column.description))],
  };
  const words = new Map<string, string>();
  for (const [weight, group] of Object.entries(texts)) {
    for (const word of indexedWordsIn(group.join(' ')))
      if (!words.has(word) && words.size < MOST_WORDS) words.set(word, weight);
  }
  return words;
}

function columnsIn(schema: Data | undefined): Mapping[] {
  return listOf(schema)
    .filter(isMapping)
    .flatMap((column) => [column, ...columnsIn(column.children)]);
}
