import { randomBytes } from 'node:crypto';
import { open, readFile, rename } from 'node:fs/promises';
import { codeOf } from '../../core/errors.js';

/** The trimmed text of a file, or `undefined` if there is no such file. */
export async function readIfPresent(file: string): Promise<string | undefined> {
  try {
    return (await readFile(file, 'utf8')).trim();
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** Writes a file that only its owner can read, and that a crash leaves either whole or as it was. */
export async function writePrivate(file: string, text: string): Promise<void> {
  const partial = `${file}.partial`;
  const handle = await open(partial, 'w', 0o600);
  try {
    await handle.writeFile(`${text}\n`);
    await handle.sync();
  } finally {
    await handle.close();
  }
  await rename(partial, file);
}

/** A random secret that is made once, and then kept in `file`. */
export async function keptSecret(file: string): Promise<string> {
  const kept = await readIfPresent(file);
  if (kept) return kept;
  const secret = randomBytes(24).toString('hex');
  await writePrivate(file, secret);
  return secret;
}
