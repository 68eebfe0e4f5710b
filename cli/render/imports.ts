import type { ImportReport } from '../../core/imports/schemas.js';
import { count } from '../../core/quantities.js';
import { shortNameOf } from '../../core/urn.js';
import type { DbtImport } from '../../runtime/importDbt.js';
import { renderConflict, renderFile } from './change.js';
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

export function renderDbtImport(result: DbtImport): string {
  const { id, status, owner, workload, ports, sources, project, files, conflicts, notes } = result;
  const named = (path: string) => (path === '.' ? 'this folder' : path);
  const folder = named(result.folder);
  const verdicts = {
    written: `Wrote ${id} to ${folder}, with ${count(ports.length, 'port')}: ${ports.map(shortNameOf).join(', ')}.`,
    updated: `Changed ${count(files.length, 'file')} of ${id} in ${folder}.`,
    unchanged: `${id} in ${folder} is up to date.`,
    checked: `A dry run: it would write or remove ${count(files.length, 'file')} in ${folder}.`,
  };
  const whoRuns = project
    ? `Meshwright runs the dbt project in ${named(project)}.`
    : `Your team runs dbt. After each run: meshwright report dbt target/run_results.json --workload ${workload} --env ENV`;
  return lines(
    ...files.filter(({ diff, note }) => diff !== '' || note).map(renderFile),
    ...conflicts.map((conflict) => renderConflict(conflict, 'import')),
    conflicts.length > 0 && "Where both have changed something, the team's version stays.",
    verdicts[status],
    ...Object.entries(sources).map(([source, port]) => `The source ${source} is ${port}.`),
    ...notes,
    status === 'written' &&
      `It belongs to ${owner}, who is told when a run fails. To change that, import again with --owner before you deploy.`,
    status === 'written' && whoRuns,
    ['written', 'updated'].includes(status) && `Deploy it with: meshwright deploy ${result.folder} --env ENV`,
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
