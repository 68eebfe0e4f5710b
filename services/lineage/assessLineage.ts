/** What a plan means for columns: those downstream of its changes, and its own that hold personal data. */
import type { ContractChange } from '../../core/contracts/schemas.js';
import { type Descriptor, findPart } from '../../core/descriptors/descriptor.js';
import type { Finding } from '../../core/findings.js';
import { composeLineage, type Report } from '../../core/lineage/composeLineage.js';
import { findColumnChanges } from '../../core/lineage/findColumnChanges.js';
import { findUntaggedColumns } from '../../core/lineage/findUntaggedColumns.js';
import { describeColumn } from '../../core/lineage/names.js';
import { WHOLE } from '../../core/lineage/protocol.js';
import type { ColumnImpact, ProductLineage } from '../../core/lineage/schemas.js';
import { refOf, traceColumns } from '../../core/lineage/traceColumns.js';
import { count } from '../../core/quantities.js';
import type { Context } from '../context.js';
import type { UnitRow } from '../deployed/units.js';
import { findLineage, loadMesh } from './loadMesh.js';
import { FROM_ADAPTER, loadReports } from './reports.js';

interface Proposal {
  unit: UnitRow;
  /** What would be deployed in the end. */
  next: Descriptor | undefined;
  /** What adapters have said in their previews. */
  previewed: Report[];
  changes: ContractChange[];
}

const CHANGES_FOLLOWED = 200;
const COLUMNS_LISTED = 50;
const MOST_WARNINGS = 100;

export async function assessLineage(
  context: Context,
  proposal: Proposal,
): Promise<{ columns?: ColumnImpact; findings: Finding[] }> {
  const { unit, next } = proposal;
  const before = unit.liveHash === null ? undefined : await findLineage(context, { unitId: unit.id });
  const after = await plannedLineage(context, proposal);
  return {
    columns: before && (await findImpact(context, proposal, { before, after })),
    findings: next ? await warnOfPersonalData(context, { unit, next, after }) : [],
  };
}

/** A component without a preview is taken to stay as it was reported. */
async function plannedLineage(context: Context, { unit, next, previewed }: Proposal): Promise<ProductLineage> {
  if (!next) return { product: unit.product.key, name: unit.product.name, relations: [], gaps: [] };
  const parts = new Set(next.components.map(({ key }) => key));
  const renewed = new Set(previewed.map(({ key }) => key));
  const stored = unit.liveHash === null ? [] : await loadReports(context, unit.id);
  const kept = stored.filter(({ key, origin }) => parts.has(key) && !(origin === FROM_ADAPTER && renewed.has(key)));
  return composeLineage(next, [...previewed, ...kept]);
}

/** It follows the planned lineage, so a column that the same plan has stopped reading harms nobody. */
async function findImpact(
  context: Context,
  { unit: { environment }, changes: ofContracts }: Proposal,
  { before, after }: Record<'before' | 'after', ProductLineage>,
): Promise<ColumnImpact | undefined> {
  const isPort = (id: string) => before.relations.some((it) => it.id === id && it.kind === 'port');
  const all = findColumnChanges(before, after, ofContracts, context.settings.lineage.personalTags);
  if (all.length === 0) return undefined;
  const mesh = await loadMesh(context, after, { environment, direction: 'downstream' });
  const portsFirst = all.toSorted((a, b) => Number(isPort(b.relation)) - Number(isPort(a.relation)));

  const changes = portsFirst.slice(0, CHANGES_FOLLOWED).map((change) => {
    const { columns = [] } = before.relations.find(({ id }) => id === change.relation) ?? {};
    const names = change.column === WHOLE ? [WHOLE, ...columns.map(({ name }) => name)] : [change.column];
    const starts = names.map((column) => mesh.graph.nodeOf({ relation: change.relation, column }, before));
    return { ...change, ...traceColumns(mesh, starts, { direction: 'downstream', limit: COLUMNS_LISTED }) };
  });
  const felt = changes.filter(({ total, unknown }) => total + unknown.length > 0);
  const omitted = all.length - changes.length || undefined;
  return felt.length > 0 || omitted ? { changes: felt, omitted } : undefined;
}

async function warnOfPersonalData(
  context: Context,
  { unit: { environment }, next, after }: { unit: UnitRow; next: Descriptor; after: ProductLineage },
): Promise<Finding[]> {
  const { lineage: settings } = context.settings;
  const hasSources = after.relations.some(({ columns }) => columns.some(({ from }) => from.length > 0));
  if (!hasSources || settings.personalTags.length === 0) return [];
  const { graph } = await loadMesh(context, after, { environment, direction: 'upstream' });
  const untagged = findUntaggedColumns(graph, after.product, settings);
  const warning = { severity: 'warning', code: 'lineage.personal' } as const;
  const orCleared = settings.clearedTags[0] ? `, or ${settings.clearedTags[0]} if it tells nothing about a person` : '';

  const findings = untagged.slice(0, MOST_WARNINGS).map(({ node, source, tagged, tag }): Finding => {
    const origin = `${describeColumn(refOf(source))}${source.product === after.product ? '' : ` of ${source.product}`}`;
    return {
      ...warning,
      message: `${describeColumn(refOf(node))} has no tag for personal data, but is made from ${origin}, which is tagged ${tag}${tagged === source ? '' : ` as ${describeColumn(refOf(tagged))}`}`,
      path: findPart(next, node.relation.id)?.path,
      fix: `In the port's contract, tag it ${tag}${orCleared}.`,
    };
  });
  const rest = untagged.length - findings.length;
  return rest > 0
    ? [...findings, { ...warning, message: `The same holds for ${count(rest, 'more column')}` }]
    : findings;
}
