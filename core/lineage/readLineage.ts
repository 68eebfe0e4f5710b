import { checkSchema } from '../checkSchema.js';
import { formatFinding } from '../findings.js';
import { type Redact, shorten } from '../redact.js';
import { type Data, toPlain } from '../yaml/data.js';
import { Lineage } from './protocol.js';

const LONGEST_REASON = 500;

/** What an adapter has sent as `lineage`, fit to store. If that has the wrong form, its lineage is unknown. */
export function readLineage(given: Data | undefined, redact: Redact): Lineage | undefined {
  if (given === undefined || given === null) return undefined;
  const cleaned: unknown = JSON.parse(JSON.stringify(toPlain(given)), (_key, value: unknown) =>
    typeof value === 'string' ? printable(value) : (value ?? undefined),
  );
  const checked = checkSchema(Lineage, cleaned);
  const reasonOf = (text: string) => shorten(redact(text), LONGEST_REASON);
  if (!checked.ok) {
    const fault = checked.findings.slice(0, 1).map((finding) => formatFinding(finding));
    return { relations: [], unknown: [reasonOf(`Its adapter's lineage cannot be read: ${fault.join('')}`)] };
  }
  const { relations, unknown } = checked.value;
  for (const column of relations.flatMap(({ columns }) => columns)) column.unknown &&= reasonOf(column.unknown);
  return { relations, unknown: unknown?.map(reasonOf) };
}

export function printable(text: string): string {
  return text.replaceAll(/[\p{Cc}\p{Cs}\u202A-\u202E\u2066-\u2069]/gu, '\uFFFD');
}
