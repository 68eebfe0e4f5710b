import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { chmod, mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { cacheFolder } from './cacheFolder.js';
import { findMicromamba } from './findMicromamba.js';

/** Written last, so that an install that was cut short is never taken for a whole one. */
const COMPLETE = '.complete';

export function installedPrograms(name: string): string[] {
  const folder = join(cacheFolder(), 'programs');
  if (!existsSync(folder)) return [];
  return readdirSync(folder)
    .filter((entry) => entry.startsWith(`${name}-`) && existsSync(join(folder, entry, COMPLETE)))
    .map((entry) => join(folder, entry, 'bin', name));
}

interface InstallProgramOptions {
  /** A conda package, with or without a version, or several. */
  spec: string | string[];
  onProgress?: (message: string) => void;
}

/** Installs into a folder of its own, so that two processes which install at once do not disturb each other. */
export async function installProgram(name: string, { spec, onProgress }: InstallProgramOptions): Promise<string> {
  const specs = [spec].flat();
  const folder = join(cacheFolder(), 'programs');
  await mkdir(folder, { recursive: true });
  onProgress?.(`Installing ${specs.join(', ')} from conda-forge into ${folder}. This happens once.`);
  const micromamba = await findMicromamba(onProgress);

  const work = await mkdtemp(join(folder, '.packages-'));
  const prefix = work.replace(/\.packages-(?=\w+$)/, `${name}-`);
  try {
    const channel = ['--override-channels', '--channel', 'conda-forge'];
    const args = ['create', '--yes', '--quiet', '--root-prefix', work, '--prefix', prefix, ...channel, ...specs];
    await promisify(execFile)(micromamba, args, { timeout: 15 * 60_000 });
    await chmod(prefix, 0o755);
    await writeFile(join(prefix, COMPLETE), specs.join(' '));
  } catch (error) {
    await rm(prefix, { recursive: true, force: true });
    throw error;
  } finally {
    await rm(work, { recursive: true, force: true });
  }
  onProgress?.(`Installed ${name}.`);
  return join(prefix, 'bin', name);
}
