import { mkdir, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { readIfPresent, writePrivate } from '../runtime/local/privateFiles.js';

/** What `meshwright login` keeps. */
export interface Credentials {
  url: string;
  token: string;
}

function credentialsFile(): string {
  return join(process.env.XDG_CONFIG_HOME || join(homedir(), '.config'), 'meshwright/credentials.json');
}

/** A file that cannot be read counts as no sign-in, so that signing in again mends it. */
export function readCredentials(): Promise<Credentials | undefined> {
  return readIfPresent(credentialsFile())
    .then((text = '') => JSON.parse(text) as Credentials)
    .catch(() => undefined);
}

export async function keepCredentials(credentials: Credentials | undefined): Promise<void> {
  if (!credentials) return rm(credentialsFile(), { force: true });
  await mkdir(dirname(credentialsFile()), { recursive: true, mode: 0o700 });
  await writePrivate(credentialsFile(), JSON.stringify(credentials));
}
