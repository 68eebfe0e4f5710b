import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ApiError, type Client, createClient } from '../api-client/createClient.js';
import { UnavailableError } from '../core/errors.js';
import { defaultDataFolder, TOKEN_FILE, URL_FILE } from '../runtime/dataFolder.js';
import { readIfPresent } from '../runtime/local/privateFiles.js';
import { readCredentials } from './credentials.js';
import { tell } from './terminal.js';

const PATIENCE = 60_000;
const NO_ANSWER = 'The server does not answer. Nothing is lost: waiting for it to come back.';

/** Finds the server through MESHWRIGHT_URL and MESHWRIGHT_TOKEN, else through `login`, else through the data folder. */
export async function findServer(data = process.env.MESHWRIGHT_DATA): Promise<{ url: string; token?: string }> {
  const { MESHWRIGHT_URL, MESHWRIGHT_TOKEN } = process.env;
  const folder = data || defaultDataFolder();
  const kept = (file: string) => readIfPresent(join(folder, file)).catch(() => undefined);
  const login = await readCredentials();
  const local = { url: await kept(URL_FILE), token: await kept(TOKEN_FILE) };
  const url = MESHWRIGHT_URL || (data ? undefined : login?.url) || local.url;
  if (!url) {
    throw new UnavailableError(`No Meshwright is running from ${folder}`, {
      fix: 'Start it with "meshwright start", or run "meshwright login URL", or set MESHWRIGHT_URL and MESHWRIGHT_TOKEN.',
    });
  }
  // A kept token is never sent to another server than its own.
  const plain = (text = '') => text.replace('//localhost:', '//127.0.0.1:').replace(/\/+$/, '');
  return { url, token: MESHWRIGHT_TOKEN?.trim() || [login, local].find((it) => plain(it?.url) === plain(url))?.token };
}

export async function connect(): Promise<Client> {
  return createClient(await findServer());
}

/** For a call that is safe to repeat, about work that goes on without us: it sits out a restart, or a 429. */
export async function patiently<Result>(call: () => Promise<Result>): Promise<Result> {
  let since: number | undefined;
  for (;;) {
    try {
      return await call();
    } catch (error) {
      const isOutage = error instanceof UnavailableError || (error instanceof ApiError && error.problem.status >= 500);
      const isPutOff = error instanceof ApiError && error.problem.status === 429;
      if (!isOutage && !isPutOff) throw error;
      if (since === undefined) tell(isPutOff ? `${error.message}. Asking again.` : NO_ANSWER);
      if (Date.now() - (since ??= Date.now()) > PATIENCE) throw error;
      await sleep(500);
    }
  }
}
