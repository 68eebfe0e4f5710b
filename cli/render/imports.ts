import type { ImportReport } from '../../core/imports/schemas.js';
import { count } from '../../core/quantities.js';
import { renderFindings } from './findings.js';
import { indent, lines, table } from './text.js';

interface Written {
  id: string;
  folder: string;
  tables: string[];
  skipped: { name: string; reason: string }[];
  withheld: string[];
  offer: { isMade: boolean; sql: string };
}

export function renderPostgresImport(
  { id, folder, tables, skipped, withheld, offer }: Written,
  environment = 'ENV',
): string {
  return lines(
    `Wrote ${id} to ${folder}, with ${count(tables.length, 'table')} and all else in tables/schema.sql.`,
    ...skipped.map(({ name, reason }) => `Left out "${name}": ${reason}.`),
    withheld.length > 0 && `No port shows what looks like a secret: ${withheld.join(', ')}.`,
    offer.isMade
      ? 'The tables are untouched. A type meshwright_offer_… in their schema offers them to this product. With --trust, it also lets the product change functions.'
      : `Before it can adopt the tables, their owner must offer them to it:\n${indent(offer.sql)}`,
    `Adopt them with: meshwright deploy ${folder} --env ${environment}`,
  );
}

export function renderImportReport({ status, items, findings }: ImportReport): string {
  const rows = items.map(({ action, type, id, environment = '', detail }) => [action, type, id, environment, detail]);
  const taken = items.filter(({ action }) => action === 'import').length;
  const tally = `${count(taken, 'record')}, and ${items.length - taken} skipped`;
  const verdicts = {
    imported: `Imported ${tally}. No adapter was called.`,
    checked: `A dry run: it would import ${tally}. Nothing was changed.`,
    invalid: 'Nothing was imported. Mend the errors, and run it again.',
  };
  return lines(
    rows.length > 0 && table(['ACTION', 'TYPE', 'ID', 'ENVIRONMENT', 'DETAIL'], rows),
    renderFindings(findings),
    verdicts[status],
  );
}
