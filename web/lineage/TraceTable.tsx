import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { describeColumn, describeOwner, describeUnknown } from '../../core/lineage/names.js';
import type { ColumnTrace } from '../../core/lineage/schemas.js';
import { shortNameOf } from '../../core/urn.js';
import { listingPath } from '../paths.js';
import { Table } from '../ui/Table.js';

const ROWS_SHOWN = 100;

/** The columns on one side of a column, and where that side is unknown. */
export function TraceTable({
  label,
  trace,
  environment,
}: {
  label: string;
  trace: ColumnTrace;
  environment: string;
}): ReactNode {
  const { total, owners, unknown } = trace;
  const items = trace.items.slice(0, ROWS_SHOWN);
  const linkTo = (id: string) => (
    <Link href={`${listingPath({ environment, id })}/lineage`}>{id.replace(/^urn:dmb:dp:/, '')}</Link>
  );
  return (
    <div className="stack tight">
      {items.length > 0 && (
        <Table
          label={label}
          rows={items}
          columns={{
            Column: (it) => describeColumn(it),
            How: ({ how, by }) => `${how === 'uses' ? 'used' : how} by ${shortNameOf(by)}`,
            Product: ({ product }) => linkTo(product),
            Owner: (it) => describeOwner(it),
          }}
        />
      )}
      {total > items.length && (
        <p className="muted">
          and {total - items.length} more{owners.length > 0 && `. All owners: ${owners.join(', ')}`}
        </p>
      )}
      {unknown.map((it, index) => (
        <p key={index} className="notice" data-tone="warn">
          <span>
            <strong>Unknown</strong> in {linkTo(it.product)} ({describeOwner(it)}): {describeUnknown(it)}
          </span>
        </p>
      ))}
      {total + unknown.length === 0 && <p className="muted">No deployed column.</p>}
    </div>
  );
}
