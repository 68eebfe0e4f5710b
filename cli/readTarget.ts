import { existsSync } from 'node:fs';
import { readTextFile } from '../sources/readTextFile.js';

/** The server applies its own limit, which may be above the default. This one only guards our memory. */
const LARGEST_FILE = 256 * 1024 * 1024;

export type Target = { descriptor: string; file: string } | { product: string };

/** A target is a file if there is one by that name, or if it reads like a path. Otherwise it is a product's id. */
export async function readTarget(target: string): Promise<Target> {
  const isFile = target === '-' || existsSync(target) || /^\.{0,2}\/|\.(?:ya?ml|json)$/i.test(target);
  return isFile ? { descriptor: await readTextFile(target, LARGEST_FILE), file: target } : { product: target };
}
