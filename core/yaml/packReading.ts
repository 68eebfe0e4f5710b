/** A reading in a form that passes between threads at once, and is then unpacked a little at a time. */
import type { Finding, Locate, Path, Place } from '../findings.js';
import { type Data, entriesOf, isIndex, isMapping, keepOrder, type Mapping, NumberLiteral, setEntry } from './data.js';
import type { YamlReading } from './readYaml.js';

/** The values of a collection follow its token, each after its key. What aliases share is sent once, and then numbered. */
type Token = null | boolean | number | string | ['list' | 'mapping' | 'again', number] | ['number' | 'text', string];

export interface PackedReading {
  /** Each is a JSON list of tokens. */
  chunks: string[];
  /** For each value its line, its column, and the number of its first child, if it has any of its own. */
  places: Uint32Array;
  /** The first values are the documents themselves. */
  roots: Place[];
  findings: Finding[];
}

const TOKENS_AT_ONCE = 10_000;
const LONG_TEXT = 100;

export function packReading({ documents, findings }: YamlReading): PackedReading {
  const chunks: string[] = [];
  const tokens: Token[] = [];
  const shared = new Map<Data, number>();
  const places: number[] = Array.from({ length: 3 * documents.length }, () => 0);

  function send(token: Token): void {
    if (tokens.push(token) === TOKENS_AT_ONCE) chunks.push(JSON.stringify(tokens.splice(0)));
  }

  /** A collection that is met for the first time takes more than one. */
  function tokenOf(value: Data): Token | undefined {
    if (value instanceof NumberLiteral) return ['number', value.text];
    if (value === null || typeof value === 'number' || typeof value === 'boolean') return value;
    if (typeof value === 'string' && value.length < LONG_TEXT) return value;
    const earlier = shared.get(value);
    if (earlier !== undefined) return ['again', earlier];
    shared.set(value, shared.size);
    return typeof value === 'string' ? ['text', value] : undefined;
  }

  function pack(value: Data, number: number, path: Path, locate: Locate): void {
    const { line = 0, column = 0 } = locate(path);
    places[3 * number] = line;
    places[3 * number + 1] = column;
    const token = tokenOf(value);
    if (token !== undefined) {
      send(token);
      return;
    }

    const children = isMapping(value) ? entriesOf(value) : [...(value as Data[]).entries()];
    const first = (places[3 * number + 2] = places.length / 3);
    children.forEach(() => places.push(0, 0, 0));
    send([isMapping(value) ? 'mapping' : 'list', children.length]);
    for (const [index, [key, child]] of children.entries()) {
      if (typeof key === 'string') send(key);
      pack(child, first + index, [...path, key], locate);
    }
  }

  for (const [number, { value, locate }] of documents.entries()) pack(value, number, [], locate);
  chunks.push(JSON.stringify(tokens));
  return { chunks, places: Uint32Array.from(places), roots: documents.map(({ locate }) => locate([])), findings };
}

interface Unfinished {
  collection: Data[] | Mapping;
  left: number;
  keys: string[];
  /** The key that has come, and awaits its value. */
  key?: string;
}

/** It yields after each chunk. */
export function* unpackReading({ chunks, places, roots, findings }: PackedReading): Generator<undefined, YamlReading> {
  const values: Data[] = [];
  const shared: Data[] = [];
  const stack: Unfinished[] = [{ collection: values, left: roots.length, keys: [] }];

  function valueOf(token: Token): Data {
    if (!Array.isArray(token)) return token;
    if (token[0] === 'number') return new NumberLiteral(token[1]);
    if (token[0] === 'again') return shared[token[1]] ?? null;
    const value = token[0] === 'text' ? token[1] : token[0] === 'list' ? [] : {};
    shared.push(value);
    if (typeof value !== 'string' && token[1] !== 0)
      stack.push({ collection: value, left: Number(token[1]), keys: [] });
    return value;
  }

  function accept(token: Token, open: Unfinished): void {
    const { collection, keys, key } = open;
    if (!Array.isArray(collection) && key === undefined) {
      keys.push((open.key = token as string));
      if (isIndex(open.key)) keepOrder(collection, keys);
      return;
    }
    open.key = undefined;
    if (--open.left === 0) stack.pop();
    if (Array.isArray(collection)) collection.push(valueOf(token));
    else setEntry(collection, key ?? '', valueOf(token));
  }

  for (const chunk of chunks) {
    for (const token of JSON.parse(chunk) as Token[]) accept(token, stack.at(-1) as Unfinished);
    yield;
  }
  const documents = values.map((value, number) => ({
    value,
    locate: (path: Path) => ({ ...roots[number], ...placeIn(places, { value, number }, path) }),
  }));
  return { documents, findings };
}

function placeIn(places: Uint32Array, root: { value: Data | undefined; number: number }, path: Path): Place {
  let { value, number } = root;
  for (const step of path) {
    const first = places[3 * number + 2];
    const index = indexIn(value, step);
    if (!first || index === undefined) break;
    number = first + index;
    value = (value as Mapping)[step];
  }
  return { line: places[3 * number], column: places[3 * number + 1] };
}

const indexes = new WeakMap<Mapping, Map<string, number>>();

function indexIn(value: Data | undefined, step: string | number): number | undefined {
  if (Array.isArray(value)) return typeof step === 'number' && step in value ? step : undefined;
  if (!isMapping(value)) return undefined;
  const index = indexes.get(value) ?? new Map(entriesOf(value).map(([key], at) => [key, at]));
  indexes.set(value, index);
  return index.get(String(step));
}
