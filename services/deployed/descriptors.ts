import { setImmediate as nextTurn } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { forAllCallers } from '../../clients/currentCaller.js';
import { sha256 } from '../../clients/sha256.js';
import { readOneYamlAside } from '../../clients/yaml/readYamlAside.js';
import { type Descriptor, descriptorOf, type Part, partsOf } from '../../core/descriptors/descriptor.js';
import type { Source } from '../../core/provisioning/goal.js';
import { isMapping, isPlain, type Mapping } from '../../core/yaml/data.js';
import { type OneYaml, readOneYaml, unlimited } from '../../core/yaml/readYaml.js';
import { writeYamlInPieces } from '../../core/yaml/writeYaml.js';
import type { Context } from '../context.js';

export interface StoredDescriptor extends Source {
  text: string;
  parts: ReadonlyMap<string, Part>;
}

/** A hash always stands for the same text, so nothing here goes stale. Parsed, text takes some ten times its size. */
const parsed = new LRUCache<string, StoredDescriptor, Context>({
  maxSize: 16 * 1024 * 1024,
  sizeCalculation: ({ text }) => Math.min(text.length, 8 * 1024 * 1024),
  ttl: 60_000,
  ttlAutopurge: true,
  updateAgeOnGet: true,
  ignoreFetchAbort: true,
  fetchMethod: (hash, _stale, { context: { db } }) =>
    forAllCallers(async () => parse(await db.descriptor.findUniqueOrThrow({ where: { hash } }))),
});

export async function storeDescriptor({ db }: Context, descriptor: Descriptor): Promise<StoredDescriptor> {
  let text = '';
  for (const piece of writeYamlInPieces(descriptor.root)) text = text === '' ? piece : await nextTurn(text + piece);
  const stored = storedOf(sha256(text), text, descriptor);
  const data = { hash: stored.hash, text, json: isPlain(descriptor.root) ? JSON.stringify(descriptor.root) : null };
  await db.descriptor.createMany({ data, skipDuplicates: true });
  parsed.set(stored.hash, stored);
  return stored;
}

export function loadDescriptor(context: Context, hash: string): Promise<StoredDescriptor> {
  return parsed.forceFetch(hash, { context });
}

/** For a pass over many, which would only push the busy ones out of the cache. */
export async function loadDescriptors({ db }: Context, hashes: string[]): Promise<Map<string, StoredDescriptor>> {
  const found = new Map(hashes.flatMap((hash) => (parsed.has(hash) ? [[hash, parsed.peek(hash)] as const] : [])));
  const rows = await db.descriptor.findMany({ where: { hash: { in: hashes.filter((hash) => !found.get(hash)) } } });
  for (const row of rows) found.set(row.hash, await nextTurn().then(() => parse(row)));
  return new Map([...found].flatMap(([hash, stored]) => (stored ? [[hash, stored]] : [])));
}

async function parse({
  hash,
  text,
  json,
}: {
  hash: string;
  text: string;
  json: string | null;
}): Promise<StoredDescriptor> {
  const root =
    json === null ? ownMapping(await readOneYamlAside(text, { limits: unlimited })) : (JSON.parse(json) as Mapping);
  return storedOf(hash, text, descriptorOf(root));
}

export function partOf({ parts, hash }: StoredDescriptor, key: string): Part {
  const part = parts.get(key);
  if (!part) throw new Error(`The descriptor ${hash} has no part "${key}"`);
  return part;
}

/** Reads back a mapping that we stored. */
export function readOwnYaml(text: string): Mapping {
  return ownMapping(readOneYaml(text, { limits: unlimited }));
}

function ownMapping({ document }: OneYaml): Mapping {
  const value = document?.value;
  if (!isMapping(value)) throw new Error('A stored document is no mapping');
  return value;
}

function storedOf(hash: string, text: string, descriptor: Descriptor): StoredDescriptor {
  return { hash, text, descriptor, parts: new Map(partsOf(descriptor).map((part) => [part.key, part])) };
}
