import { mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, SetupError } from '../../core/errors.js';
import { identityOf, isAlive, pidOf } from './processes.js';

/**
 * Creates the data folder and claims it, until the returned function is called or this process dies.
 * Each starter writes its claim before it looks for others, so two can never both succeed.
 */
export async function lockDataFolder(folder: string): Promise<() => Promise<void>> {
  const claims = join(folder, 'claims');
  const ours = identityOf(process.pid) ?? String(process.pid);
  const release = () => rm(join(claims, ours), { force: true });
  try {
    await mkdir(claims, { recursive: true });
    await writeFile(join(claims, ours), '');
  } catch (cause) {
    const fix = 'Give --data a folder that this user can write to.';
    throw new SetupError(`The data folder ${folder} cannot be used: ${messageOf(cause)}`, { fix, cause });
  }

  for (const claim of await readdir(claims)) {
    if (claim === ours) continue;
    if (isAlive(claim)) {
      await release();
      const fix = 'Stop that process, or give this one another folder with --data.';
      throw new SetupError(`The data folder ${folder} is in use by Meshwright, process ${pidOf(claim)}`, { fix });
    }
    await rm(join(claims, claim), { force: true });
  }
  return release;
}
