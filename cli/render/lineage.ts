import { describeColumn, describeOwner, describeSubject, describeUnknown } from '../../core/lineage/names.js';
import type { ColumnImpact, ColumnTrace } from '../../core/lineage/schemas.js';
import { count } from '../../core/quantities.js';
import { shortNameOf } from '../../core/urn.js';
import { paint } from '../terminal.js';
import { markdownTable, paragraphs, plain } from './markdown.js';
import { aligned, indent, lines, table } from './text.js';

const COLUMNS_IN_PLAN = 15;

export function renderColumnTrace(trace: ColumnTrace, direction: string): string {
  const { items, total, unknown } = trace;
  const rows = items.map((it) => [
    String(it.depth),
    describeColumn(it),
    it.how,
    shortNameOf(it.by),
    it.product,
    describeOwner(it),
  ]);
  const nothing =
    unknown.length > 0 ? `What is ${direction} of it is unknown.` : `No deployed column is ${direction} of it.`;
  return lines(
    rows.length > 0 ? table(['STEPS', 'COLUMN', 'HOW', 'BY', 'PRODUCT', 'OWNER'], rows) : nothing,
    total > items.length && `and ${total - items.length} more, which --limit lists`,
    renderUnknown(trace),
  );
}

export function renderColumnImpact({ changes, omitted }: ColumnImpact): string {
  const sections = changes.map((it) => {
    const shown = it.items.slice(0, COLUMNS_IN_PLAN);
    const body = lines(
      ...aligned(shown.map((item) => [describeColumn(item), item.product, describeOwner(item)])),
      it.total > shown.length && describeRest(it, shown.length),
      renderUnknown(it),
    );
    return lines(`${paint('bold', describeSubject(it))} ${it.change}`, indent(body));
  });
  return lines('Columns downstream:', indent(lines(...sections, describeOmitted(omitted))));
}

export function columnImpactAsMarkdown({ changes, omitted }: ColumnImpact, most: number): string {
  // Each change gets its share of the rows.
  const each = Math.max(1, Math.floor(most / changes.length));
  const rows = changes.flatMap((it) => {
    const change = `${describeSubject(it)} ${it.change}`;
    const shown = it.items.slice(0, each);
    return [
      ...shown.map((item) => [change, describeColumn(item), item.product, describeOwner(item)]),
      ...(it.total > shown.length ? [[change, describeRest(it, shown.length), '', '']] : []),
      ...it.unknown
        .slice(0, each)
        .map((gap) => [change, `unknown (${describeUnknown(gap)})`, gap.product, describeOwner(gap)]),
    ];
  });
  const headings = ['Change', 'Downstream', 'Product', 'Owner'];
  return paragraphs(
    markdownTable('Columns downstream', { headings, rows, most: most * 3 }),
    plain(describeOmitted(omitted)),
  );
}

function renderUnknown({ unknown }: ColumnTrace): string {
  return lines(
    ...unknown.map(
      (it) => `${paint('yellow', 'unknown')} in ${it.product} (${describeOwner(it)}): ${describeUnknown(it)}`,
    ),
  );
}

function describeRest({ total, owners }: ColumnTrace, shown: number): string {
  return `and ${total - shown} more${owners.length > 0 ? `. All owners: ${owners.join(', ')}` : ''}`;
}

function describeOmitted(omitted: number | undefined): string {
  return omitted
    ? `Not followed: ${count(omitted, 'more changed column')}. Ask with: meshwright lineage ID --column NAME`
    : '';
}
