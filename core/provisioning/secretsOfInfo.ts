import { descriptorOf, partsOf } from '../descriptors/descriptor.js';
import { textsIn } from '../redact.js';
import { type Data, entriesOf, isMapping, type Mapping, textOf, valueAt } from '../yaml/data.js';

/** Anything shorter would turn up by chance in ordinary words and numbers. */
const SHORTEST_SECRET = 6;
/** Each layer of YAML and JSON spells these differently, so the stretches between them are secrets too. */
const ESCAPED = /[^ -~]|["'\\]/;

/** The values of `privateInfo` that must not show in logs and errors: those that the descriptor does not hold anyway. */
export function secretsOfInfo(info: Data | undefined, descriptorText: string): string[] {
  const privateInfo = valueAt(info, 'privateInfo');
  if (!isMapping(privateInfo)) return [];
  const shown = new Set(textsIn(valueAt(info, 'publicInfo')));
  return entriesOf(privateInfo)
    .flatMap(([, entry]) => valuesIn(withoutCaption(entry)))
    .flatMap((text) => [text, ...text.split(ESCAPED)])
    .filter((text) => text.length >= SHORTEST_SECRET && !shown.has(text) && !descriptorText.includes(text));
}

/** Those of all parts of a descriptor that carries their `info`. */
export function secretsOfEnriched(enriched: Mapping, descriptorText: string): string[] {
  return partsOf(descriptorOf(enriched)).flatMap(({ fields }) => secretsOfInfo(fields.info, descriptorText));
}

/** An entry is often `{type, label, value}`, of which only the value is secret. */
function withoutCaption(entry: Data): Data {
  return isMapping(entry) && entry.value !== undefined ? { ...entry, type: undefined, label: undefined } : entry;
}

function valuesIn(value: Data | undefined): string[] {
  if (Array.isArray(value)) return value.flatMap(valuesIn);
  return isMapping(value) ? Object.values(value).flatMap(valuesIn) : [textOf(value) ?? ''];
}
