/** The components that show one value. */
import { listOf } from '../catalog/entity.js';
import { nameIn, parseRef } from '../catalog/refs.js';
import { columnsOf } from '../contracts/columnsOf.js';
import { tagNamesOf } from '../contracts/contractOf.js';
import { InputError } from '../errors.js';
import { enforcedMasksIn } from '../reading/masks.js';
import { type Data, describeType, entriesOf, isMapping, type Mapping, textOf, valueAt } from '../yaml/data.js';
import type { Block, Subject } from './blocks.js';
import { isSafeLink } from './links.js';
import { readPath, type Root } from './paths.js';
import type { ViewNode } from './readView.js';
import { asText, isEmpty } from './values.js';

export type DrawValue = (value: Data, around: { node: ViewNode; root: Root; subject: Subject }) => Block | undefined;

/** Browsers differ in what else they read as a date, and some guess wildly. */
const ISO_DATE = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?$/;

export const VALUE_COMPONENTS = {
  string: (value, { node }) => ({ type: 'text', text: asText(value), style: node.style }),
  title: (value) => ({ type: 'title', text: asText(value) }),
  markdown: (value) => ({ type: 'markdown', text: asText(value) }),
  status: (value) => ({ type: 'status', text: asText(value) }),
  tags: (value) => ({ type: 'tags', items: tagNamesOf({ tags: value }) }),
  list: (value) => ({ type: 'list', items: listOf(value).map(asText) }),
  date: (value) => {
    const text = asText(value);
    const isDate = ISO_DATE.test(text) && !Number.isNaN(Date.parse(text));
    return { type: isDate ? 'date' : 'text', text };
  },
  link: (value, { node, root }) => {
    const href = asText(node.href ? node.href(root) : value);
    return linkOrText(asText(node.text?.(root)) || asText(value), href);
  },
  entity_link: (value, { node, root }) => {
    const ref = parseRef(asText(value), { kind: node.kind });
    const text = asText(node.text?.(root));
    return ref
      ? { type: 'entity_link', ref, text: text || nameIn(ref) }
      : { type: 'text', text: text || asText(value) };
  },
  component_link: (value, { node, root, subject: { environment } }) => {
    const id = asText(value);
    const text = asText(node.text?.(root)) || asText(value);
    return environment === undefined ? { type: 'text', text } : { type: 'component_link', id, environment, text };
  },
  entries: drawEntries,
  info: drawInfo,
  schema: drawSchema,
  sample_data: drawSampleData,
} satisfies Record<string, DrawValue>;

function linkOrText(text: string, href: string, style?: string): Block {
  return isSafeLink(href) ? { type: 'link', text, href, style } : { type: 'text', text, style };
}

const SERVICE_LEVELS = new Map([
  ['intervalOfChange', 'Changes every'],
  ['timeliness', 'At most this old'],
  ['upTime', 'Available'],
]);

function drawEntries(value: Data): Block | undefined {
  const entries = isMapping(value) ? entriesOf(value) : requireList(value).filter(isMapping).map(entryOfProperty);
  const children = entries
    .filter(([, item]) => !isEmpty(item))
    .map(([label, item]): Block => ({ type: 'text', label: SERVICE_LEVELS.get(label) ?? label, text: asText(item) }));
  return children.length > 0 ? { type: 'grid', children } : undefined;
}

function entryOfProperty({ property, value, unit }: Mapping): [string, Data] {
  return [asText(property), `${asText(value)} ${asText(unit)}`.trim()];
}

/** Of all that adapters put into `publicInfo`, only entries with a `value` are meant to be shown. */
function drawInfo(value: Data): Block | undefined {
  const children = (isMapping(value) ? entriesOf(value) : []).flatMap(([key, entry]): Block[] => {
    const text = asText(valueAt(entry, 'value'));
    const label = textOf(valueAt(entry, 'label')) ?? key;
    return text === '' ? [] : [{ ...linkOrText(text, asText(valueAt(entry, 'href')), 'code'), label }];
  });
  return children.length > 0 ? { type: 'group', children } : undefined;
}

/** A column is marked as masked only if the port's adapter says that it enforces that. */
function drawSchema(value: Data, { root }: { root: Root }): Block | undefined {
  const masks = enforcedMasksIn(readPath(root, ['info', 'publicInfo']));
  const rows = schemaRows(columnsOf({ dataContract: { schema: value } }, 'unknown'), [], masks);
  const headings = ['Column', 'Type', 'Constraint', 'Description', 'Tags'];
  return rows.length > 0 ? { type: 'table', name: 'Columns', headings, rows } : undefined;
}

function schemaRows(columns: Mapping[], above: string[], masks: Map<string, string>): Block[][][] {
  return columns.flatMap((column) => {
    const names = [...above, asText(column.name)];
    const mask = masks.get(asText(names[0]));
    const tags = [...tagNamesOf(column), ...(mask ? [`masked: ${mask}`] : [])];
    const row: Block[][] = [
      cell(names.join(' › '), 'code'),
      cell(column.dataTypeDisplay ?? column.dataType),
      cell(textOf(column.constraint)?.replaceAll('_', ' ').toLowerCase()),
      cell(column.description),
      tags.length > 0 ? [{ type: 'tags', items: tags }] : [],
    ];
    return [row, ...schemaRows(listOf(column.children).filter(isMapping), names, masks)];
  });
}

function drawSampleData(value: Data): Block | undefined {
  const headings = listOf(valueAt(value, 'columns')).map(asText);
  const rows = listOf(valueAt(value, 'rows')).map((row) => headings.map((_, index) => cell(listOf(row)[index])));
  return headings.length > 0 && rows.length > 0 ? { type: 'table', name: 'Sample data', headings, rows } : undefined;
}

function cell(value: Data | undefined, style?: string): Block[] {
  return isEmpty(value) ? [] : [{ type: 'text', text: asText(value), style }];
}

export function requireList(value: Data): Data[] {
  if (Array.isArray(value)) return value;
  throw new InputError(`Its value is ${describeType(value)}, where a list is needed`);
}
