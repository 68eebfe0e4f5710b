/** What a plan says about a storage's change, beside its statements. */
import type { Storage } from '../describe/storage.js';
import { type Comparison, createdBy, meetsRows } from '../migration/compare.js';
import type { StorageRecord } from '../migration/record.js';
import type { Step } from '../migration/step.js';
import { isProductRole } from '../names.js';
import type { Findings } from '../plan/findings.js';
import { dependentOf } from '../plan/outsiders.js';
import type { PlanContext } from '../plan/withPlanContext.js';
import { columnsOf, holdsData, isRoot, type Item, itemKey, itemsOf, type Structure } from '../structure/item.js';

export function adviceOn(
  storage: Storage,
  comparison: Comparison,
  { wanted, record }: { wanted: Structure; record: StorageRecord },
): Findings {
  const { current } = comparison;
  const repartitioned = itemsOf(
    wanted,
    ({ kind, key, partitionBy }) =>
      kind === 'table' && current.has(key) && current.get(key)?.partitionBy !== partitionBy,
  );
  return {
    problems: repartitioned.map(({ name }) => ({
      message: `PostgreSQL cannot change how the table "${name}" is partitioned`,
      solution:
        'Describe a new table under another name, and fill it with a workload. Then remove the old one, and rename the new one.',
    })),
    warnings: [...likelyRenames(comparison, wanted, record), ...unlikeDdl(storage, wanted)],
  };
}

/** A drop beside an add of the same type. */
function likelyRenames(comparison: Comparison, wanted: Structure, { kept }: StorageRecord): Findings['warnings'] {
  const { current } = comparison;
  const shapeOf = (structure: Structure, { kind, name, type, root }: Item) =>
    kind === 'column'
      ? `${root} ${type ?? ''}`
      : columnsOf(structure, name)
          .map((column) => column.type)
          .sort()
          .join();
  const isCandidate = ({ kind, partition }: Item) => kind === 'column' || (kind === 'table' && !partition);
  const added = createdBy(comparison).filter(
    (item) => isCandidate(item) && !current.has(item.key) && (isRoot(item) || meetsRows(comparison, item)),
  );
  if (added.length === 0) return [];
  const left = itemsOf(
    current,
    (item) =>
      isCandidate(item) && !wanted.has(item.key) && !kept.includes(item.key) && (isRoot(item) || wanted.has(item.root)),
  );

  return left.flatMap((before) => {
    const after = added.find((item) => item.kind === before.kind && shapeOf(wanted, item) === shapeOf(current, before));
    if (!after) return [];
    const entry =
      after.kind === 'column' ? `table: ${after.parent ?? ''}, column: ${after.name}` : `table: ${after.name}`;
    return {
      message: `The ${before.key} is no longer described, and the ${after.key} is new and will be empty. If that is a rename, say so with renamedFrom`,
      field: 'specific.migrate',
      solution: `Add to specific.migrate: { ${entry}, renamedFrom: ${before.name} }.`,
    };
  });
}

/** A contract beside a `ddl` that makes the same table only documents it. */
function unlikeDdl({ documented }: Storage, wanted: Structure): Findings['warnings'] {
  return documented.map(({ name, columns }) => {
    const absent = columns
      .filter((column) => !wanted.has(itemKey('column', column.name, name)))
      .map((column) => `"${column.name}"`);
    return {
      message: `The table "${name}" is made by specific.ddl, so what its contract says is not enforced${absent.length > 0 ? `, and it has no ${absent.join(', ')}` : ''}`,
      solution: 'Describe the table in one of the two.',
    };
  });
}

/** Marks the steps that drop what is not the storage's own. No port may go missing, nor any data without `removeData`. */
export async function nameCasualties(
  { space, product, removeData }: PlanContext,
  steps: Step[],
  { comparison, wanted, roots }: { comparison: Comparison; wanted: Structure; roots: Set<string> },
): Promise<Findings> {
  const findings: Findings = { problems: [], warnings: [] };
  const isOwn = ({ root, origin }: Item) => wanted.has(root) || roots.has(origin?.root ?? root);
  for (const step of steps.filter(({ drops }) => drops)) {
    const { item } = step;
    if (holdsData(item) && item.kind !== 'sequence' && !removeData) {
      findings.problems.push({
        message: `The ${item.key} would lose its stored values`,
        solution: 'Keep it as it is, or accept the loss with --remove-data.',
      });
    }
    if (isOwn(item)) continue;
    step.hazards = [...step.hazards, 'breaks-dependents'];
    const port = product.ports.find(({ view }) => item.key === itemKey('view', view));
    if (port) {
      findings.problems.push({
        message: `The port "${port.view}" would not fit the changed tables`,
        solution: 'Change its contract or its query in the same deployment.',
      });
    } else if (isProductRole(item.owner)) {
      findings.warnings.push({
        message: `The ${item.key} no longer fits the changed tables, and is dropped`,
        solution: 'Have the component that made it make it again.',
      });
    } else {
      step.dependents = [await dependentOf(space.admin, { name: item.key, owner: item.owner, breaks: true })];
    }
  }
  for (const column of itemsOf(
    comparison.current,
    (item) => comparison.retyped.has(item.key) && !isOwn(item) && !isProductRole(item.owner),
  )) {
    findings.problems.push({
      message: `The ${column.key} has a type that changes, and is not this product's`,
      solution: 'Give the changed type a new name.',
    });
  }
  return findings;
}
