import { randomBytes } from 'node:crypto';
import { link, readFile, rename, rm, writeFile } from 'node:fs/promises';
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
  await rename(await writeBeside(file, text), file);
}

/** A random secret that is made once, and then kept in `file`. Of several processes that try at once, one wins. */
export async function keptSecret(
  file: string,
  make: () => string = () => randomBytes(24).toString('hex'),
): Promise<string> {
  const kept = await readIfPresent(file);
  if (kept) return kept;
  const partial = await writeBeside(file, make());
  // Unlike a rename, a link fails if the file has appeared in the meantime.
  await link(partial, file).catch(async () => (await readIfPresent(file)) || rename(partial, file));
  await rm(partial, { force: true });
  return keptSecret(file, make);
}

async function writeBeside(file: string, text: string): Promise<string> {
  const partial = `${file}.${process.pid}.partial`;
  await writeFile(partial, `${text}\n`, { mode: 0o600, flush: true });
  return partial;
}
