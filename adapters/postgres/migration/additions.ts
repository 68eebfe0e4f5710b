/** The steps that make and change items, each in the gentlest way that there is. */
import { isOwnerRole } from '../names.js';
import { identifier } from '../sql/parse.js';
import { subjectOf } from '../structure/definitions.js';
import { groupBy, inCreationOrder, needsIn, reach } from '../structure/graph.js';
import { isView, type Item, itemKey, itemsOf, structureOf } from '../structure/item.js';
import { columnClauseOf, createStatementOf, creationsOf } from '../structure/statements.js';
import { alterationsOf } from './alterations.js';
import { type Comparison, createdBy, meetsRows } from './compare.js';
import { addUnvalidated, requireGently, requireUnderLock, validate } from './constraints.js';
import { buildAfterwards, buildAhead, buildUnderLock, canBuildAhead, canBuildConcurrently } from './indexes.js';
import { retypeSteps } from './retypeSteps.js';
import { resumeIdentity, sequenceOf } from './shadow.js';
import { REWRITING, type Stage, type Step, stepOf } from './step.js';
import type { Values } from './values.js';

export interface Additions {
  /** Before the main transaction, in it, and after the backfills. */
  ahead: Stage[];
  main: Step[];
  afterwards: Stage[];
}

export function additionsOf(comparison: Comparison, values: Values, mayLose: (column: Item) => boolean): Additions {
  const { current, target, altered, retyped, detached } = comparison;
  const additions: Additions = { ahead: [], main: [], afterwards: [] };
  const validations: Stage[] = [];
  const created = createdBy(comparison);
  const withColumns = partsAddedWithColumns(comparison, created, values);
  const inline = new Set([...withColumns.values()].flat());
  const deferred = deferredAmong(
    comparison,
    created.filter((item) => !inline.has(item)),
  );
  const changed = itemsOf(target, ({ key }) => altered.has(key) || retyped.has(key) || detached.has(key));
  const retypesOf = groupBy(values.retypes.values(), ({ after }) => [after.root]);

  function change(item: Item, before: Item): Step[] {
    if (item.kind === 'constraint' || item.kind === 'domain check') {
      validations.push([validate(item)]);
      return [];
    }
    const steps = altered.has(item.key) || detached.has(item.key) ? alterationsOf(before, item) : [];
    // All columns of a table change at once, so that it is rewritten once.
    const retypes = retyped.has(item.key) ? (retypesOf.get(item.root) ?? []) : [];
    if (retypes.length > 0) retypesOf.delete(item.root);
    return [...steps, ...retypeSteps(comparison, retypes, mayLose)];
  }

  function addToRows(item: Item, isDeferred: boolean): Stage[] {
    if (item.kind === 'column') return [[addColumn(comparison, item, withColumns.get(item.key) ?? [])]];
    if (item.kind === 'not null') return isDeferred ? requireGently(item) : [[requireUnderLock(item)]];
    if (item.kind === 'identity')
      return [[stepOf(item, createStatementOf(item)), continueNumbering(item, comparison, values)]];
    if (item.variety === 'check' || item.variety === 'foreign key' || item.kind === 'domain check') {
      const { add, validation } = addUnvalidated(comparison, item);
      validations.push(...validation);
      return [[add]];
    }
    if (item.kind !== 'index' && item.kind !== 'constraint') return [[stepOf(item, createStatementOf(item))]];
    if (canBuildAhead(comparison, item) && !isDeferred) {
      const { stages, finish } = buildAhead(comparison, item, values.retypes);
      additions.ahead.push(...stages);
      return [finish];
    }
    if (!isDeferred || !canBuildConcurrently(comparison, item)) return [[buildUnderLock(item)]];
    const { stages, finish } = buildAfterwards(comparison, item);
    return [...stages, finish];
  }

  function stagesFor(item: Item, statement: string, isDeferred: boolean): Stage[] {
    const before = current.get(item.key);
    if (before && !comparison.dropped.has(item.key)) return [change(item, before)];
    if (meetsRows(comparison, item)) return addToRows(item, isDeferred);
    if (item.kind === 'materialized view' && !before) {
      validations.push([stepOf(item, `REFRESH MATERIALIZED VIEW ${identifier(item.name)}`)]);
    }
    return [[create(comparison, item, statement), ...restore(item, before), ...startAfterRows(comparison, item)]];
  }

  const immediate = [
    ...created.filter((item) => !inline.has(item) && !deferred.has(item)),
    ...changed.map((item) => withRetypeNeeds(item, values)),
  ];
  for (const { statement, items } of creationsOf(
    immediate,
    structureOf(itemsOf(target, ({ key }) => current.has(key))),
  )) {
    additions.main.push(...stagesFor(target.get(items[0].key) ?? items[0], statement, false).flat());
  }
  for (const item of inCreationOrder([...deferred]))
    additions.afterwards.push(...stagesFor(item, createStatementOf(item), true));
  additions.afterwards.push(...validations);
  return additions;
}

/** A default that is the same for all rows takes no time, even with NOT NULL, if it comes with its column. */
function partsAddedWithColumns(comparison: Comparison, created: Item[], { backfills }: Values): Map<string, Item[]> {
  const columns = created.filter(
    (item) => item.kind === 'column' && meetsRows(comparison, item) && !backfills.has(item.key),
  );
  return new Map(
    columns.map(({ key, name, parent, expression }) => {
      const parts = (['default', 'identity', 'not null'] as const).flatMap(
        (kind) => comparison.target.get(itemKey(kind, name, parent)) ?? [],
      );
      return [key, expression !== undefined || parts.some(({ kind }) => kind !== 'not null') ? parts : []];
    }),
  );
}

/**
 * What would read a whole table under its lock is left until after the main transaction, with all that needs it. But
 * what exists today must not be missing for a moment, so what such a thing needs is made at once.
 */
function deferredAmong(comparison: Comparison, created: Item[]): Set<Item> {
  const { current, target, altered, detached } = comparison;
  const isSlow = (item: Item) =>
    meetsRows(comparison, item) &&
    (item.kind === 'not null' ||
      ((item.index !== undefined || item.variety === 'exclusion') && !canBuildAhead(comparison, item)));
  const returning = itemsOf(
    target,
    (item) =>
      (isView(item) || item.kind === 'function') &&
      current.has(item.key) &&
      (created.includes(item) || altered.has(item.key) || detached.has(item.key)),
  );
  const urgent = new Set(reach(returning, needsIn(structureOf(created))));

  const deferred = new Map<string, Item>();
  for (const item of inCreationOrder(created)) {
    if (!urgent.has(item) && (isSlow(item) || item.needs.some((key) => deferred.has(key))))
      deferred.set(item.key, item);
  }
  return new Set(deferred.values());
}

/** The columns of a table are converted in one statement, which therefore needs what any of them does. */
function withRetypeNeeds(item: Item, { retypes }: Values): Item {
  if (!retypes.has(item.key)) return item;
  const needs = [...retypes.values()].flatMap(({ after }) => (after.root === item.root ? after.needs : []));
  return { ...item, needs };
}

function addColumn({ target }: Comparison, column: Item, parts: Item[]): Step {
  const isComputed = column.expression !== undefined && !column.definition.endsWith('VIRTUAL');
  const isChecked = column.needs.some((key) => target.get(key)?.variety === 'domain');
  const rewrites = isComputed || isChecked || parts.some(({ kind, isVolatile }) => kind === 'identity' || isVolatile);
  const statement = `ALTER TABLE ${identifier(column.parent ?? '')} ADD COLUMN ${columnClauseOf(column, parts)}`;
  return stepOf(column, statement, {
    hazards: rewrites ? REWRITING : [],
    demands: parts.filter(({ kind }) => kind === 'not null'),
  });
}

function create({ current }: Comparison, item: Item, statement: string): Step {
  if (item.kind === 'materialized view' && item.isPopulated) {
    return stepOf(item, statement, {
      hazards: ['blocks-writers', 'blocks-readers'],
      note: 'It is filled again before the transaction ends',
    });
  }
  const joinsRows = item.partition && current.has(itemKey('table', item.partition.of));
  return stepOf(item, statement, { demands: joinsRows ? [item] : undefined });
}

/** What is dropped and made again keeps its owner and its grants. */
function restore(item: Item, before: Item | undefined): Step[] {
  if (!before || item.root !== item.key) return [];
  const name = identifier(item.name);
  const grants = (before.grants ?? []).filter(
    ({ column }) => column === undefined || item.columns?.some((it) => it.name === column),
  );
  const statements = [...groupBy(grants, ({ role }) => [role])].map(([role, held]) => {
    const privileges = held.map(({ privilege, column }) =>
      column === undefined ? privilege : `${privilege} (${identifier(column)})`,
    );
    return `GRANT ${privileges.join(', ')} ON ${name} TO ${identifier(role)}`;
  });
  const handover = isOwnerRole(before.owner) ? [] : [`ALTER ${subjectOf(item)} OWNER TO ${identifier(before.owner)}`];
  return [...statements, ...handover].map((statement) => stepOf(item, statement, { isAboutRoles: true }));
}

function continueNumbering(identity: Item, { current }: Comparison, { retypes }: Values): Step {
  const retype = retypes.get(itemKey('column', identity.name, identity.parent));
  return retype && current.has(identity.key) ? resumeIdentity(retype) : numberAfterRows(identity, identity);
}

/** A new sequence for a column that has rows must not give their numbers again. */
function startAfterRows({ current, target }: Comparison, item: Item): Step[] {
  const column =
    item.kind === 'sequence owner' ? needsIn(target)(item).find(({ kind }) => kind === 'column') : undefined;
  return column && current.has(column.key) && /int/.test(column.type ?? '') ? [numberAfterRows(item, column)] : [];
}

function numberAfterRows(item: Item, column: Item): Step {
  const name = identifier(column.name);
  return stepOf(
    item,
    `SELECT setval(${sequenceOf(column)}, max(${name})) FROM ${identifier(column.parent ?? '')} HAVING max(${name}) > 0`,
  );
}
