import { text } from 'node:stream/consumers';
import type { Command } from 'commander';
import { createClient } from '../../api-client/createClient.js';
import { messageOf } from '../../core/errors.js';
import type { Answer, Answering } from '../answer.js';
import { connect, findServer } from '../connect.js';
import { keepCredentials, readCredentials } from '../credentials.js';
import { lines } from '../render/text.js';
import { tell } from '../terminal.js';

export function addLoginCommands(program: Command, answer: Answering): void {
  program
    .command('login')
    .description('sign this command line in, through a browser')
    .argument('[url]', "the server's URL")
    .option('--with-token', 'read a token from standard input instead')
    .option(
      '--link',
      "print a one-time link that signs the administrator in to the web app; needs the data folder's token",
    )
    .action(answer.with(login));
  program
    .command('logout')
    .description('revoke the token of "login" and those made with it, and forget it')
    .action(answer.with(logout));
  program.command('whoami').description('show who you are to the server').action(answer.with(whoami));
}

async function login(
  given: string | undefined,
  { withToken, link }: { withToken?: boolean; link?: boolean },
): Promise<Answer> {
  if (link) {
    const value = await (await connect())('POST /sign-in/link', {});
    return { value, text: value.url };
  }
  const url = given?.replace(/\/+$/, '') ?? (await findServer()).url;
  const token = withToken ? (await text(process.stdin)).trim() : await askBrowser(url);
  const { ref } = await createClient({ url, token })('GET /me', {});
  await keepCredentials({ url, token });
  return { value: { id: ref, status: 'signed-in', url }, text: `Signed in to ${url} as ${ref}.` };
}

async function askBrowser(url: string): Promise<string> {
  const api = createClient({ url });
  const { secret, userCode, url: page } = await api('POST /sign-in/device', {});
  tell(`Open ${page} and enter the code ${userCode}`);
  for (;;) {
    const { token } = await api('POST /sign-in/device/token', { body: { secret } });
    if (token !== undefined) return token;
  }
}

async function logout(): Promise<Answer> {
  const credentials = await readCredentials();
  await keepCredentials(undefined);
  if (credentials) {
    await createClient(credentials)('POST /sign-out', {}).catch((error: unknown) =>
      tell(`The token was not revoked: ${messageOf(error)}`),
    );
  }
  return { value: { status: 'signed-out' }, text: 'Signed out.' };
}

async function whoami(): Promise<Answer> {
  const value = await (await connect())('GET /me', {});
  const { ref, groups, products } = value;
  return {
    value,
    text: lines(
      ref,
      groups.length > 0 && `groups: ${groups.join(', ')}`,
      products.length > 0 && `products: ${products.join(', ')}`,
    ),
  };
}
