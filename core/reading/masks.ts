/** Which columns of a port are masked, and how. */

import { columnsOf } from '../contracts/columnsOf.js';
import { type Data, entriesOf, isMapping, itemsOf, type Mapping, textOf, valueAt, without } from '../yaml/data.js';

export const MASKS = ['hide', 'hash', 'partial'] as const;
export type Mask = (typeof MASKS)[number];

const MASKED_SAMPLE = '(masked)';

/** The masks that a port's contract asks for, by column, as they are written. */
export function masksIn(port: Mapping): Map<string, string> {
  const columns = columnsOf(port);
  return new Map(columns.flatMap(({ name, mask }) => (mask ? [[textOf(name) ?? '', textOf(mask) ?? '']] : [])));
}

/** The masks that its adapter enforces, which include those that the operator has tied to tags. */
export function enforcedMasksIn(publicInfo: Data | undefined): Map<string, string> {
  const masks = valueAt(publicInfo, 'masks');
  return new Map(isMapping(masks) ? entriesOf(masks).map(([column, mask]) => [column, textOf(mask) ?? '']) : []);
}

/** The port, with nothing of a masked column left in its sample data. */
export function withMaskedSample(port: Mapping, publicInfo?: Data): Mapping {
  const { sampleData } = port;
  const masked = new Set(
    [...masksIn(port).keys(), ...enforcedMasksIn(publicInfo).keys()].map((name) => name.toLowerCase()),
  );
  if (masked.size === 0) return port;
  // In any other form, nobody can tell which values are whose.
  if (!isMapping(sampleData) || sampleData.rows === undefined) return without(port, 'sampleData');

  const names = itemsOf(sampleData.columns).map(textOf);
  const shown = (name: string | undefined, value: Data): Data =>
    name === undefined || masked.has(name.toLowerCase()) ? MASKED_SAMPLE : value;
  const rows = itemsOf(sampleData.rows).map((row) =>
    isMapping(row)
      ? Object.fromEntries(entriesOf(row).map(([name, value]) => [name, shown(name, value)]))
      : itemsOf(row).map((value, index) => shown(names[index], value)),
  );
  return { ...port, sampleData: { columns: sampleData.columns, rows } };
}
