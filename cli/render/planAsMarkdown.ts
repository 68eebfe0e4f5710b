import { formatFinding, formatPath } from '../../core/findings.js';
import {
  describeDrops,
  describeFolded,
  describeHazard,
  labelledPreviewsOf,
  nameHazards,
} from '../../core/provisioning/describePreview.js';
import { foldSteps } from '../../core/provisioning/foldSteps.js';
import { dependentsOf, hazardsOf } from '../../core/provisioning/hazards.js';
import type { Plan } from '../../core/provisioning/schemas.js';
import { shortNameOf } from '../../core/urn.js';
import { describeChange, worstFirst } from './contracts.js';
import { diffsAsMarkdown } from './diffsAsMarkdown.js';
import { columnImpactAsMarkdown } from './lineage.js';
import { markdownTable, paragraphs, plain } from './markdown.js';
import { statementsAsMarkdown } from './statementsAsMarkdown.js';

/** Code hosts take comments of 65,536 characters. The tables are cut until they fit, and statements, then diffs, get the rest. */
const LONGEST_COMMENT = 65_000;
const LONGEST_TABLES = 50_000;
const ROWS_SHOWN = 30;
/** Drops and dependents get this many rows for each row of another table. */
const MORE_FOR_LOSSES = 20;

/** A comment for a pull request. Its first line lets a job find the comment again. */
export function planAsMarkdown(plan: Plan): string {
  let rows = ROWS_SHOWN;
  let tables = tablesOf(plan, { rows, losses: rows * MORE_FOR_LOSSES });
  while (tables.length > LONGEST_TABLES && rows > 1) {
    rows = Math.floor(rows / 2);
    tables = tablesOf(plan, { rows, losses: rows * MORE_FOR_LOSSES });
  }
  const comment = paragraphs(tables, statementsAsMarkdown(plan.steps, LONGEST_COMMENT - tables.length));
  return paragraphs(comment, diffsAsMarkdown(plan, LONGEST_COMMENT - comment.length));
}

function tablesOf(plan: Plan, most: { rows: number; losses: number }): string {
  const { id, status, operation, product, environment, steps, verdicts, findings, consequences, approval } = plan;
  const { changes, products, holders, suggestedVersion, acknowledged } = consequences;
  const reads = (ports: string[]) => ports.map(shortNameOf).join(', ');
  const { shown, folded } = foldSteps(steps);
  const work = shown.filter(({ action }) => action !== 'unchanged');
  const section = (title: string, headings: string[], rows: string[][]) =>
    markdownTable(title, { headings, rows, most: most.rows });

  return paragraphs(
    `<!-- meshwright plan ${encodeURIComponent(product)} ${environment} -->`,
    `## ${status === 'invalid' ? '❌' : '✅'} ${operation} ${plain(product)} in ${plain(environment)}`,
    status === 'invalid' ? '**This plan cannot be deployed.**' : `Run it with \`meshwright deploy --plan ${id}\`.`,
    approval?.status === 'waiting' &&
      approval.hazards &&
      `Because of ${nameHazards(approval.hazards)}, a second person must approve it first.`,
    hazardTablesOf(plan, most.losses),
    section(
      'Findings',
      ['Severity', 'Finding', 'Fix'],
      findings.map((it) => [it.severity, formatFinding(it), it.fix ?? '']),
    ),
    section(
      'Actions',
      ['Action', 'Component', 'Why'],
      work.map((it) => [
        it.action,
        shortNameOf(it.componentId),
        it.reason ?? it.changes.map(({ path }) => formatPath(path)).join(', '),
      ]),
    ),
    folded.length > 0 && plain(describeFolded(folded)),
    work.length + folded.length === 0 && 'No component changes.',
    section(
      'What the adapters plan',
      ['Component', 'Plan'],
      work.flatMap((it) => labelledPreviewsOf(it).map(({ preview }) => [shortNameOf(it.componentId), preview.summary])),
    ),
    section(
      'Policies',
      ['Outcome', 'Policy', 'Effect'],
      verdicts.map((it) => [it.outcome, it.policy, it.effect === 'none' ? '' : it.effect]),
    ),
    section(
      'Contract changes',
      ['Consumers', 'Producer', 'Change'],
      worstFirst(changes).map((it) => [it.consumer, it.producer, describeChange(it)]),
    ),
    section(
      'Affected',
      ['Who', 'Reads'],
      [
        ...products.map((it) => [it.id, it.depth === 1 ? reads(it.reads) : `${it.depth} steps downstream`]),
        ...holders.map((it) => [it.identity, reads(it.reads)]),
      ],
    ),
    consequences.columns && columnImpactAsMarkdown(consequences.columns, most.rows),
    suggestedVersion && `The next version should be **${suggestedVersion}**.`,
    acknowledged && `Acknowledged by ${plain(acknowledged.by)}: ${plain(acknowledged.reason)}`,
  );
}

function hazardTablesOf(plan: Plan, most: number): string {
  const hazards = hazardsOf(plan).map((it) => [it.hazard, describeHazard(it)]);
  const drops = describeDrops(plan.steps).map((name) => [name]);
  const dependents = dependentsOf(plan.steps).map((it) => [
    it.name,
    it.owner,
    it.breaks ? 'will be dropped' : 'goes on working',
  ]);
  return paragraphs(
    markdownTable('Hazards', { headings: ['Hazard', 'Where'], rows: hazards, most }),
    markdownTable('Dropped for good', { headings: ['What'], rows: drops, most }),
    markdownTable('Others depend on what changes', { headings: ['What', 'Owner', 'Outcome'], rows: dependents, most }),
    Math.max(drops.length, dependents.length) > most &&
      `All of them are listed by \`meshwright deploy --plan ${plan.id} --dry-run\`.`,
  );
}
