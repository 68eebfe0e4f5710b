import { spawnSync } from 'node:child_process';
import { chmod, realpath, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { SetupError } from '../../core/errors.js';

export interface SystemUser {
  uid: number;
  gid: number;
}

/**
 * PostgreSQL refuses to run as root, so root runs it as another user, who must be able to reach the program and the
 * data folder. Gives `undefined` for anyone else, who runs it as themselves.
 */
export async function postgresUser(folder: string, program: string): Promise<SystemUser | undefined> {
  if (process.getuid?.() !== 0) return undefined;
  const name = ['postgres', 'nobody'].find((candidate) => idOf(candidate, '-u') > 0);
  if (name === undefined) {
    throw new SetupError('PostgreSQL cannot run as root, and this machine has no user "postgres" or "nobody"', {
      fix: 'Add one of those users, start Meshwright as an ordinary user, or set DATABASE_URL.',
    });
  }

  const user = { uid: idOf(name, '-u'), gid: idOf(name, '-g') };
  // The data folder is ours to open for passing through. Those above it are not.
  await chmod(folder, (await stat(folder)).mode | 0o011);
  for (const path of [await realpath(folder), dirname(program)]) {
    const blocker = await closedFolderOn(path, user);
    if (blocker === undefined) continue;
    throw new SetupError(`PostgreSQL runs as the user "${name}", who cannot reach ${path}: ${blocker} blocks it`, {
      fix: `Run "chmod o+x ${blocker}", or use a place outside that folder.`,
    });
  }
  return user;
}

function idOf(name: string, which: '-u' | '-g'): number {
  return Number.parseInt(spawnSync('id', [which, name], { encoding: 'utf8' }).stdout, 10);
}

async function closedFolderOn(path: string, user: SystemUser): Promise<string | undefined> {
  const above = path === dirname(path) ? undefined : await closedFolderOn(dirname(path), user);
  const { mode, uid, gid } = await stat(path);
  const enterBit = uid === user.uid ? 0o100 : gid === user.gid ? 0o010 : 0o001;
  return above ?? (mode & enterBit ? undefined : path);
}
