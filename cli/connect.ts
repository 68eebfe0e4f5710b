import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ApiError, type Client, createClient } from '../api-client/createClient.js';
import { UnavailableError } from '../core/errors.js';
import { defaultDataFolder, TOKEN_FILE, URL_FILE } from '../runtime/dataFolder.js';
import { readIfPresent } from '../runtime/local/privateFiles.js';
import { tell } from './terminal.js';

const PATIENCE = 60_000;

/** Finds the server through MESHWRIGHT_URL and MESHWRIGHT_TOKEN, else through the default data folder. */
export async function connect(): Promise<Client> {
  const folder = defaultDataFolder();
  const kept = async (file: string) => (await readIfPresent(join(folder, file)).catch(() => undefined))?.trim();
  const localUrl = await kept(URL_FILE);
  const url = process.env.MESHWRIGHT_URL || localUrl;
  if (!url) {
    throw new UnavailableError(`No Meshwright is running from ${folder}`, {
      fix: 'Start it with "meshwright start", or set MESHWRIGHT_URL and MESHWRIGHT_TOKEN.',
    });
  }
  // The local administrator's token is never sent to another server.
  const isLocal = url.replace('//localhost:', '//127.0.0.1:').replace(/\/+$/, '') === localUrl;
  return createClient({
    url,
    token: process.env.MESHWRIGHT_TOKEN?.trim() || (isLocal ? await kept(TOKEN_FILE) : undefined),
  });
}

/** For a call that is safe to repeat, about work that goes on without us: it sits out a restart of the server. */
export async function patiently<Result>(call: () => Promise<Result>): Promise<Result> {
  let since: number | undefined;
  for (;;) {
    try {
      return await call();
    } catch (error) {
      const isOutage = error instanceof UnavailableError || (error instanceof ApiError && error.problem.status >= 500);
      if (!isOutage) throw error;
      if (since === undefined) tell('The server does not answer. Nothing is lost: waiting for it to come back.');
      if (Date.now() - (since ??= Date.now()) > PATIENCE) throw error;
      await sleep(500);
    }
  }
}
