import { lookup } from 'node:dns/promises';
import { ConflictError, InputError, SetupError, UnavailableError } from '../../core/errors.js';
import type { Publishing } from '../../core/git/resolveRepoUrl.js';
import { redactorOf } from '../../core/redact.js';
import { blocks } from '../http/addressRules.js';
import { isLocal, localPathOf } from './localRepositories.js';
import { type Ending, runInGroup } from './runInGroup.js';

export interface GitCredential {
  /** With its port, if that is not the usual one. */
  host: string;
  /** Without it, the password is sent as a bearer token. */
  username?: string;
  password: string;
  /** Whether it may travel without TLS. On loopback it always may. */
  allowHttp: boolean;
}

export interface GitSettings {
  /** Where fetched repositories are kept. It can be deleted at any time. */
  cacheFolder: string;
  /** Where the repositories of `local:` addresses lie. */
  localFolder: string;
  credentials: GitCredential[];
  publishing: Publishing;
  blockedNetworks: readonly string[];
  timeout: number;
}

export interface GitCall {
  /** The bare repository to work in. */
  repository?: string;
  /** The URL that the command talks to. */
  remote?: string;
  input?: string | Buffer;
}

/** A push found its branch elsewhere than it expected, and changed nothing. */
export class BranchMovedError extends ConflictError {}

class RedirectedError extends UnavailableError {}

/** Runs the real `git`. It follows no redirect, so it adds the `.git` that GitLab would redirect an address to. */
export function runGit(settings: GitSettings, args: string[], call: GitCall = {}): Promise<Buffer> {
  return runOnce(settings, args, call).catch((error: unknown) => {
    if (!(error instanceof RedirectedError) || !call.remote || /\.git$|\/_git\//.test(call.remote)) throw error;
    const remote = `${call.remote}.git`;
    return runOnce(settings, args.with(args.indexOf(call.remote), remote), { ...call, remote });
  });
}

/** A credential travels in Git's environment, so it shows in no list of processes and in no file. */
async function runOnce(settings: GitSettings, args: string[], { repository, remote, input }: GitCall): Promise<Buffer> {
  const localPath = remote !== undefined && isLocal(remote) ? localPathOf(settings, remote) : undefined;
  const url = localPath ? null : URL.parse(remote ?? '');
  if (url?.hostname) await refuseBlocked(url, settings);
  const credential = url && credentialFor(url, settings);
  const proof = credential && proofOf(credential);
  const config = [
    ['http.followRedirects', 'false'],
    ['gc.autoDetach', 'false'],
    ['core.hooksPath', '/dev/null'],
    ...(proof ? [['http.extraHeader', `Authorization: ${proof.scheme} ${proof.value}`]] : []),
  ];
  const env = {
    GIT_SSH_COMMAND: 'ssh -o BatchMode=yes',
    ...process.env,
    ...Object.fromEntries(
      config.flatMap(([key, value], at) => [
        [`GIT_CONFIG_KEY_${at}`, key],
        [`GIT_CONFIG_VALUE_${at}`, value],
      ]),
    ),
    GIT_CONFIG_COUNT: String(config.length),
    GIT_ALLOW_PROTOCOL: localPath || url?.protocol === 'file:' ? 'file' : 'https:http:ssh:git',
    GIT_TERMINAL_PROMPT: '0',
    GIT_DIR: repository,
    LC_ALL: 'C',
  } as NodeJS.ProcessEnv;

  const command = localPath ? args.map((arg) => (arg === remote ? localPath : arg)) : args;

  const { failure, stdout, stderr } = await runInGroup(command, { env, input, timeout: settings.timeout });
  if (!failure) return stdout;
  const redact = redactorOf(credential && proof ? [credential.password, proof.value] : []);
  throw failureOf(failure, redact(stderr), remote);
}

function credentialFor({ host, hostname, protocol }: URL, { credentials }: GitSettings): GitCredential | undefined {
  const isLoopback = ['localhost', '127.0.0.1', '[::1]'].includes(hostname);
  return credentials.find(
    (it) => it.host.toLowerCase() === host && (protocol === 'https:' || it.allowHttp || isLoopback),
  );
}

function proofOf({ username, password }: GitCredential): { scheme: string; value: string } {
  if (username === undefined) return { scheme: 'Bearer', value: password };
  return { scheme: 'Basic', value: Buffer.from(`${username}:${password}`).toString('base64') };
}

async function refuseBlocked({ hostname }: URL, { blockedNetworks }: GitSettings): Promise<void> {
  const addresses = await lookup(hostname.replaceAll(/[[\]]/g, ''), { all: true }).catch(() => []);
  if (!addresses.some(({ address }) => blocks(blockedNetworks)(address))) return;
  throw new InputError(`${hostname} is in a blocked network (outbound.blockedNetworks)`, {
    fix: 'Use another address.',
  });
}

function failureOf(failure: Ending['failure'], stderr: string, remote = 'its cache'): Error {
  if (failure === 'missing') return new SetupError('Git is not installed on the server', { fix: 'Install git.' });
  const said = stderr.trim().split('\n').filter(Boolean).slice(0, 2).join(' ').replaceAll('fatal: ', '');
  if (isLocal(remote) && stderr.includes('does not appear to be a git repository')) {
    return new UnavailableError(`There is no repository ${remote} on this machine`, { fix: 'Check the address.' });
  }
  if (
    /\[rejected\]|cannot lock ref|failed to update ref|incorrect old value|[Nn]ot updating refs|TF401028/.test(stderr)
  ) {
    return new BranchMovedError(`Somebody else has just changed the branch in ${remote}`, { fix: 'Try again.' });
  }
  const refusal = /\[remote rejected\].*\((.+)\)/.exec(stderr)?.[1];
  if (refusal) {
    return new ConflictError(`${remote} refused the commit: ${refusal}`, {
      fix: 'If the branch is protected, open a pull request.',
    });
  }
  if (/error: 30\d/.test(stderr)) {
    return new RedirectedError(`${remote} redirects to another address`, {
      fix: 'Redirects are not followed. Give the address that the host offers for cloning, and check the token.',
    });
  }
  const isDenied = /could not read Username|Authentication failed|Permission denied|error: 40[13]/.test(stderr);
  return new UnavailableError(
    `Git failed on ${remote}: ${failure === 'late' ? 'no answer in time (limits.gitTime)' : failure === 'oversized' ? 'it gave too much to read' : said}`,
    {
      fix: isDenied
        ? 'Give a token for this host under integrations: in the configuration.'
        : /error: (?:429|5\d\d)/.test(stderr)
          ? 'The host is busy or down. It will be tried again.'
          : failure === 'late'
            ? 'See that the host answers. If the repository is large, raise limits.gitTime.'
            : 'Check the URL.',
    },
  );
}
