/** Which columns of a port are masked: by their own word, or because the operator has tied a mask to one of their tags. */
import { type Component, type Fields, type Mask, MASKS, type Problem } from '../../../adapters-sdk/index.js';
import type { Findings } from '../plan/findings.js';
import type { Settings } from '../settings.js';
import { fieldsOf, listOf, textOf } from './fields.js';
import { customOf, isOdcs, nameOf } from './fromOdcs.js';
import type { ListedColumn } from './listedTable.js';

export interface ColumnMask {
  mask: Mask;
  /** The tag that brings it, unless the column asks for it itself. */
  tag?: string;
}

/** From the one that shows least. */
const BY_STRENGTH: Mask[] = ['hide', 'hash', 'partial'];
const TEXT_TYPE = /^(?:text|citext|varchar|bpchar|char(?:acter)?(?: varying)?) ?(?:\( ?\d+ ?\))?$/i;
const FIELD = 'dataContract.schema';

export function describeMasks(
  { component, view, columns }: { component: Component; view: string; columns: ListedColumn[] },
  ties: Settings['masks'],
): Findings & { masks: Map<string, ColumnMask> } {
  const masks = new Map<string, ColumnMask>();
  const problems: Problem[] = [];
  const warnings: Problem[] = [];

  for (const entry of entriesOf(component, view)) {
    const name = isOdcs(component) ? nameOf(entry) : (textOf(entry.name) ?? '');
    const written = maskWrittenOn(entry);
    const own = MASKS.find((mask) => mask === written);
    const tied = tiedMaskOf(entry, ties, columns.find((column) => column.name === name)?.type);
    if (written != null && !own) {
      const message = `The column "${name}" has the unknown mask ${JSON.stringify(written)}`;
      problems.push({ message, field: FIELD, solution: `Use one of: ${MASKS.join(', ')}.` });
    }
    if (own !== 'hide' && nestedIn(entry).some((field) => maskWrittenOn(field) != null)) {
      const message = `A field inside the column "${name}" has a mask, and only a whole column can`;
      problems.push({ message, field: FIELD, solution: 'Give the column mask: hide, or show the field as a column.' });
    }

    const isOverruled = tied && (!own || BY_STRENGTH.indexOf(tied.mask) < BY_STRENGTH.indexOf(own));
    if (isOverruled) masks.set(name, tied);
    else if (own) masks.set(name, { mask: own });
    if (isOverruled && own) {
      const message = `The column "${name}" gets the mask ${tied.mask} in place of ${own}, since it has the tag ${tied.tag}`;
      warnings.push({ message, field: FIELD, solution: `Write mask: ${tied.mask}, or leave it out.` });
    }
  }
  return { masks, problems, warnings };
}

/** By column, as `publicInfo` and the port's record have them. */
export function plainMasksOf(masks: Map<string, ColumnMask>): Record<string, Mask> {
  return Object.fromEntries([...masks].map(([column, { mask }]) => [column, mask]));
}

/** `further` are the columns of its `specific.tables`. */
export function idleMasksOfStorage({ dataContract }: Component, further: Fields[]): Problem[] {
  const entries = [...listOf(fieldsOf(dataContract).schema).map(fieldsOf), ...further];
  return entries
    .flatMap((entry) => [entry, ...nestedIn(entry)])
    .filter((entry) => maskWrittenOn(entry) != null)
    .map((entry) => ({
      message: `The mask of the column "${nameOf(entry)}" does nothing in a storage`,
      field: FIELD,
      solution: 'Put it on the column of each output port that shows it.',
    }));
}

/** The port's columns as they are written. Of several objects in ODCS, `view` chooses. */
function entriesOf(component: Component, view: string): Fields[] {
  const schema = listOf(fieldsOf(component.dataContract).schema).map(fieldsOf);
  if (!isOdcs(component)) return schema;
  const object = schema.find((it) => nameOf(it) === view) ?? schema[0];
  return listOf(object?.properties).map(fieldsOf);
}

function maskWrittenOn(entry: Fields): unknown {
  return entry.mask ?? customOf(entry, 'mask');
}

function nestedIn({ children, properties, items }: Fields): Fields[] {
  return [children, properties, items]
    .flatMap(listOf)
    .map(fieldsOf)
    .flatMap((field) => [field, ...nestedIn(field)]);
}

/** `PII` also stands for `PII.Sensitive`. What is not text can only be hidden. */
function tiedMaskOf(entry: Fields, ties: Settings['masks'], type = ''): Required<ColumnMask> | undefined {
  const tags = [entry, ...nestedIn(entry)]
    .flatMap((field) => listOf(field.tags))
    .flatMap((tag) => textOf(tag) ?? textOf(fieldsOf(tag).tagFQN) ?? []);
  const [strongest] = ties
    .filter((tie) => tags.some((tag) => `${tag}.`.toLowerCase().startsWith(`${tie.tag}.`.toLowerCase())))
    .sort((a, b) => BY_STRENGTH.indexOf(a.mask) - BY_STRENGTH.indexOf(b.mask));
  return strongest && { tag: strongest.tag, mask: TEXT_TYPE.test(type) ? strongest.mask : 'hide' };
}
