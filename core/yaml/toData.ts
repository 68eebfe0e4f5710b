import { isAlias, isMap, isNode, isScalar, isSeq, type Node, type Scalar, type YAMLMap } from 'yaml';
import { type Data, entriesOf, isMapping, type Mapping, mappingOf } from './data.js';
import { type DocumentLimits, excessOf, type Extent } from './documentLimits.js';
import { readNumber } from './readNumber.js';

export interface Fault {
  /** An error, unless it says otherwise. */
  severity?: 'warning';
  code: string;
  message: string;
  fix: string;
  offset: number;
}

class LimitReached extends Error {}

/** Turns a syntax tree into data: aliases resolved, `<<` merged, numbers kept as written and limits enforced. */
export function toData(root: Node | null, limits: DocumentLimits): { value: Data; faults: Fault[] } {
  const faults: Fault[] = [];
  const anchors = new Map<string, { value: Data; extent: Extent }>();
  const total: Extent = { nodes: 0, characters: 0, depth: 0 };

  function report(node: unknown, fault: Omit<Fault, 'offset'>): void {
    faults.push({ ...fault, offset: (isNode(node) && node.range?.[0]) || 0 });
  }

  function count(node: unknown, extent: Extent): void {
    total.nodes += extent.nodes;
    total.characters += extent.characters;
    total.depth = Math.max(total.depth, extent.depth);
    const exceeded = excessOf(total, limits);
    if (!exceeded) return;
    report(node, { code: 'yaml.limit', ...exceeded });
    throw new LimitReached();
  }

  function convert(node: unknown, depth: number, key?: string): Data {
    if (isAlias(node)) return follow(node, node.source, depth);
    if (!isNode(node) || !node.anchor) return build(node, depth, key);

    const before = { ...total };
    total.depth = depth;
    anchors.delete(node.anchor); // So that an alias inside its own anchor is refused, not looped.
    const value = build(node, depth, key);
    const nodes = total.nodes - before.nodes;
    const characters = total.characters - before.characters;
    anchors.set(node.anchor, { value, extent: { nodes, characters, depth: total.depth - depth } });
    total.depth = Math.max(total.depth, before.depth);
    return value;
  }

  function follow(node: Node, name: string, depth: number): Data {
    const anchor = anchors.get(name);
    if (!anchor) {
      const fix = `Define &${name} above this line and outside the value that uses it, or quote the text.`;
      report(node, { code: 'yaml.unknown-alias', message: `The alias *${name} has no finished anchor`, fix });
      return null;
    }
    count(node, { ...anchor.extent, depth: depth + anchor.extent.depth });
    return anchor.value;
  }

  function build(node: unknown, depth: number, key: string | undefined): Data {
    if (isMap(node) || isSeq(node)) {
      count(node, { nodes: 1, characters: 0, depth: depth + 1 });
      return isMap(node) ? buildMapping(node, depth + 1) : node.items.map((item) => convert(item, depth + 1, key));
    }
    const value = isScalar(node) ? scalarOf(node, key) : null;
    count(node, { nodes: 1, characters: typeof value === 'string' ? value.length : 1, depth });
    return value;
  }

  function buildMapping(node: YAMLMap, depth: number): Mapping {
    const entries = new Map<string, Data>();
    const written = new Set<string>();
    for (const pair of node.items) {
      if (isMergeKey(pair.key)) {
        const merged = mergedEntries(pair.key, convert(pair.value, depth - 1));
        for (const [key, value] of merged) if (!entries.has(key)) entries.set(key, value);
        continue;
      }
      const key = keyOf(pair.key, depth);
      const value = convert(pair.value, depth, key);
      if (written.has(key)) report(pair.key, duplicateKey(key, entries.get(key)));
      written.add(key);
      entries.set(key, value);
    }
    return mappingOf(entries);
  }

  function mergedEntries(node: Node, value: Data): [string, Data][] {
    const sources = Array.isArray(value) ? value : [value];
    if (sources.every(isMapping)) return sources.flatMap(entriesOf);
    const fix = 'Write <<: *anchor, where the anchor names a mapping.';
    report(node, { code: 'yaml.bad-merge', message: 'Only mappings can be merged with <<', fix });
    return [];
  }

  function keyOf(node: unknown, depth: number): string {
    const value = node === null ? null : isScalar(node) && !node.anchor ? node.source : convert(node, depth);
    if (Array.isArray(value) || isMapping(value)) {
      const fix = 'Put the value in quotes if it starts with a brace or a bracket, as an unfilled {{ template }} does.';
      report(node, { code: 'yaml.complex-key', message: 'A key must be text, not a list or a mapping', fix });
      return '';
    }
    const key = String(value ?? '');
    count(node, { nodes: 0, characters: key.length, depth });
    return key;
  }

  try {
    return { value: convert(root, 0), faults };
  } catch (error) {
    if (error instanceof LimitReached) return { value: null, faults };
    throw error;
  }
}

/** Published descriptors repeat simple keys, and adapters take the last. To drop a whole list that way is too costly. */
function duplicateKey(key: string, overridden: Data | undefined): Omit<Fault, 'offset'> {
  const fault = { code: 'yaml.duplicate-key', fix: 'Remove or rename one of the two.' };
  if (Array.isArray(overridden) || isMapping(overridden))
    return { ...fault, message: `The key "${key}" appears twice` };
  return { ...fault, severity: 'warning', message: `The key "${key}" appears twice, and this last value counts` };
}

function isMergeKey(node: unknown): node is Scalar {
  return isScalar(node) && node.type === 'PLAIN' && node.source === '<<';
}

function scalarOf({ value, source }: Scalar, key: string | undefined): Data {
  if (typeof value === 'number') return readNumber(source ?? String(value), key);
  return value === null || typeof value === 'boolean' || typeof value === 'string' ? value : (source ?? null);
}
