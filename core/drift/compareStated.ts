import type { Path } from '../findings.js';
import { type Data, entriesOf, isMapping, textOf, valueAt } from '../yaml/data.js';
import type { Difference } from './schemas.js';

export interface Comparison {
  differences: Difference[];
  /** How many values both sides state. With none, the lack of differences means nothing. */
  compared: number;
}

/** Systems answer these in capitals of their own. */
const CASELESS = ['name', 'dataType', 'arrayDataType', 'constraint'];
const NOTHING: Comparison = { differences: [], compared: 0 };

/**
 * Compares what was deployed with what reverse provisioning has read. An adapter fills in defaults that nobody wrote,
 * and knows nothing of tags, so only fields that both state count. Named items, such as columns, must be in both.
 */
export function compareStated(deployed: Data | undefined, found: Data | undefined, path: Path): Comparison {
  if (deployed == null || found == null || found === '') return NOTHING;
  if (Array.isArray(deployed) && Array.isArray(found)) return compareLists(deployed, found, path);
  if (isMapping(deployed) && isMapping(found)) {
    return sumOf(entriesOf(found).map(([key, value]) => compareStated(valueAt(deployed, key), value, [...path, key])));
  }
  const spell = (value: Data) => {
    const text = textOf(value) ?? JSON.stringify(value);
    return CASELESS.includes(String(path.at(-1))) ? text.toLowerCase() : text;
  };
  return spell(deployed) === spell(found)
    ? { differences: [], compared: 1 }
    : differing({ path, expected: deployed, found });
}

export function sumOf(comparisons: Comparison[]): Comparison {
  return {
    differences: comparisons.flatMap(({ differences }) => differences),
    compared: comparisons.reduce((sum, { compared }) => sum + compared, 0),
  };
}

function compareLists(deployed: Data[], found: Data[], path: Path): Comparison {
  const expected = byName(deployed);
  const present = byName(found);
  if (expected && present) {
    const names = [...new Set([...expected.keys(), ...present.keys()])];
    return sumOf(names.map((name) => compareNamed(expected.get(name), present.get(name), path)));
  }
  if (found.length === 0) return NOTHING;
  if (deployed.length !== found.length) return differing({ path, expected: deployed, found });
  return sumOf(found.map((item, index) => compareStated(deployed[index], item, [...path, index])));
}

function compareNamed(expected: Data | undefined, found: Data | undefined, path: Path): Comparison {
  const at = [...path, textOf(valueAt(expected ?? found, 'name')) ?? ''];
  return expected && found ? compareStated(expected, found, at) : differing({ path: at, expected, found });
}

function differing(difference: Difference): Comparison {
  return { differences: [difference], compared: 1 };
}

function byName(items: Data[]): Map<string, Data> | undefined {
  const named = new Map(items.map((item) => [textOf(valueAt(item, 'name'))?.toLowerCase() ?? '', item]));
  return named.size === items.length && !named.has('') ? named : undefined;
}
