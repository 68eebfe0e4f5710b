import { LRUCache } from 'lru-cache';
import { type Descriptor, descriptorOf, type Part, partsOf } from '../../core/descriptors/descriptor.js';
import type { Source } from '../../core/provisioning/goal.js';
import { isMapping, type Mapping } from '../../core/yaml/data.js';
import { readOneYaml, unlimited } from '../../core/yaml/readYaml.js';
import { writeYaml } from '../../core/yaml/writeYaml.js';
import type { Context } from '../context.js';
import { sha256 } from '../secrets/sha256.js';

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
  async fetchMethod(hash, _stale, { context: { db } }) {
    const { text } = await db.descriptor.findUniqueOrThrow({ where: { hash } });
    return storedOf(hash, text, descriptorOf(readOwnYaml(text)));
  },
});

export async function storeDescriptor({ db }: Context, descriptor: Descriptor): Promise<StoredDescriptor> {
  const text = writeYaml(descriptor.root);
  const stored = storedOf(sha256(text), text, descriptor);
  await db.descriptor.createMany({ data: { hash: stored.hash, text }, skipDuplicates: true });
  parsed.set(stored.hash, stored);
  return stored;
}

export function loadDescriptor(context: Context, hash: string): Promise<StoredDescriptor> {
  return parsed.forceFetch(hash, { context });
}

export function partOf({ parts, hash }: StoredDescriptor, key: string): Part {
  const part = parts.get(key);
  if (!part) throw new Error(`The descriptor ${hash} has no part "${key}"`);
  return part;
}

/** Reads back a mapping that we stored. */
export function readOwnYaml(text: string): Mapping {
  const value = readOneYaml(text, { limits: unlimited }).document?.value;
  if (!isMapping(value)) throw new Error('A stored document is no mapping');
  return value;
}

function storedOf(hash: string, text: string, descriptor: Descriptor): StoredDescriptor {
  return { hash, text, descriptor, parts: new Map(partsOf(descriptor).map((part) => [part.key, part])) };
}
