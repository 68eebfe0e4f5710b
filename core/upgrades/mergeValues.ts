import type { Path } from '../findings.js';
import { type Data, entriesOf, isMapping, mappingOf, textOf, valueAt } from '../yaml/data.js';
import { isSameData } from '../yaml/isSameData.js';
import { placeholderOf } from '../yaml/placeholders.js';
import type { Side, Sides } from './mergeLines.js';

export interface ValueConflict {
  /** In the team's document. */
  path: Path;
  team: Data | undefined;
  template: Data | undefined;
}

type Values = Sides<Data | undefined>;

/** A three-way merge by meaning: a conflict is a field to which both sides have given different new values. */
export function mergeValues(values: Values, prefer: Side): { value: Data | undefined; conflicts: ValueConflict[] } {
  const conflicts: ValueConflict[] = [];

  function merge(sides: Values, path: Path): Data | undefined {
    const { base, team, template } = sides;
    if (isSameData(base, template) || isSameData(team, template)) return team;
    if (isSameData(base, team)) return template;

    if (isMapping(team) && isMapping(template) && !placeholderOf(team) && !placeholderOf(template)) {
      const keys = new Set([...entriesOf(team), ...entriesOf(template)].map(([key]) => key));
      const merged = [...keys].map(
        (key) =>
          [
            key,
            merge(
              each(sides, (side) => valueAt(side, key)),
              [...path, key],
            ),
          ] as const,
      );
      return mappingOf(merged.flatMap(([key, value]) => (value === undefined ? [] : [[key, value] as const])));
    }
    const named = each(sides, byName);
    if (Array.isArray(team) && Array.isArray(template) && named.base && named.team && named.template) {
      const own = [...named.team.keys()];
      const merged = [...new Set([...own, ...named.template.keys()])].map((name) =>
        merge(
          each(named, (side) => side?.get(name)),
          [...path, own.includes(name) ? own.indexOf(name) : name],
        ),
      );
      return merged.filter((item) => item !== undefined);
    }
    conflicts.push({ path, team, template });
    return sides[prefer];
  }

  return { value: merge(values, []), conflicts };
}

function each<Value, Result>({ base, team, template }: Sides<Value>, map: (side: Value) => Result): Sides<Result> {
  return { base: map(base), team: map(team), template: map(template) };
}

/** A list whose items can be told apart: columns by their names, tags by their text, documents by their entity's name. */
function byName(list: Data | undefined): Map<string, Data> | undefined {
  const items = list ?? [];
  if (!Array.isArray(items)) return undefined;
  const nameOf = (item: Data) =>
    textOf(isMapping(item) ? (item.name ?? item.id ?? item.tagFQN ?? valueAt(item, 'metadata', 'name')) : item);
  const named = new Map(items.map((item) => [nameOf(item) ?? '', item]));
  return named.size === items.length && !named.has('') ? named : undefined;
}
