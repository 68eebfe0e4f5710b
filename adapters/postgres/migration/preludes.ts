/** What must happen, beside the renames in `migrate`, before two structures can be compared item by item. */
import { literal } from '../names.js';
import { identifier } from '../sql/parse.js';
import { groupBy } from '../structure/graph.js';
import { type Item, itemsOf, type Structure } from '../structure/item.js';
import { type Step, stepOf } from './step.js';

/** An index, constraint or sequence that differs only in its name is renamed, and not built again. */
export function followingRenames(current: Structure, wanted: Structure): Step[] {
  const likenessOf = ({ kind, root, definition }: Item) => {
    if (kind === 'sequence owner') return [`${kind} ${definition}`];
    return kind === 'index' || kind === 'constraint' ? [`${kind} ${root} ${definition}`] : [];
  };
  const spare = groupBy(current.values(), (item) => (wanted.has(item.key) || item.isDormant ? [] : likenessOf(item)));
  const taken = new Set(
    itemsOf(current, ({ kind, index }) => kind === 'sequence' || index !== undefined).map(({ name }) => name),
  );

  return itemsOf(wanted).flatMap((item) => {
    const before = current.get(item.key);
    if (before?.sequence && item.sequence && before.sequence !== item.sequence && !taken.has(item.sequence)) {
      return stepOf(before, `ALTER SEQUENCE ${identifier(before.sequence)} RENAME TO ${identifier(item.sequence)}`);
    }
    const twin = before || taken.has(item.name) ? undefined : spare.get(likenessOf(item)[0] ?? '')?.shift();
    if (!twin) return [];
    const renaming = `${identifier(twin.name)} RENAME TO ${identifier(item.name)}`;
    if (twin.kind !== 'constraint')
      return stepOf(twin, `ALTER ${twin.kind === 'index' ? 'INDEX' : 'SEQUENCE'} ${renaming}`);
    return stepOf(
      twin,
      `ALTER TABLE ${identifier(twin.parent ?? '')} RENAME CONSTRAINT ${identifier(twin.name)} TO ${identifier(item.name)}`,
    );
  });
}

/** A partition that is to stand alone has its own columns and keys only once it is detached. */
export function detachments(current: Structure, wanted: Structure): Step[] {
  return itemsOf(wanted, ({ kind }) => kind === 'table').flatMap((table) => {
    const before = current.get(table.key);
    if (!before?.partition || before.partition.of === table.partition?.of) return [];
    const statement = `ALTER TABLE ${identifier(before.partition.of)} DETACH PARTITION ${identifier(table.name)}`;
    return stepOf(before, statement, { note: `Its rows stay, and no longer show in ${before.partition.of}` });
  });
}

/**
 * The values that enums gain while keeping all that they have, in their order. A new value can be used only after its
 * transaction, so these steps come before all others. `extended` are the enums as they are then.
 */
export function newEnumValues(live: Structure, wanted: Structure): { steps: Step[]; extended: Item[] } {
  const steps: Step[] = [];
  const extended: Item[] = [];
  for (const { key, name, labels, definition } of wanted.values()) {
    const before = live.get(key);
    const old = before?.labels;
    if (!labels || !old || labels.length === old.length) continue;
    if (JSON.stringify(labels.filter((label) => old.includes(label))) !== JSON.stringify(old)) continue;
    extended.push({ ...before, labels, definition });
    for (const [index, label] of labels.entries()) {
      if (old.includes(label)) continue;
      const next = labels.slice(index).find((other) => old.includes(other));
      const place = next === undefined ? '' : ` BEFORE ${literal(next)}`;
      steps.push(stepOf(before, `ALTER TYPE ${identifier(name)} ADD VALUE ${literal(label)}${place}`));
    }
  }
  return { steps, extended };
}
