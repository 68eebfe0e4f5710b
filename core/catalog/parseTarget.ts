import { InputError } from '../errors.js';

export type Target =
  | { type: 'path'; path: string }
  | {
      type: 'git';
      /** What to give to `git`. */
      url: string;
      /** A branch, tag or commit. Without it, the default branch. */
      ref?: string;
      /** A folder, a file or a glob. */
      path: string;
      /** In a pasted URL, a branch with a slash runs into the path. Only the repository can tell where it ends. */
      refRunsOn?: boolean;
    };

type GitTarget = Extract<Target, { type: 'git' }>;

const SCP_LIKE = /^(\w[\w.-]*@\w[\w.-]*):(?!\/\/)(.+)$/;
/** The lines that a pasted URL marks. A branch such as `L10n` only begins like them. */
const LINES = /^(?:L\d[\dLC-]*|lines-\d[\d:,-]*)$/;
const PAGES = [
  /^(?<repository>.+?)\/-\/(?:blob|tree|raw)\/(?<rest>.+)$/,
  /^(?<repository>(?:\/[^/]+){2,}?)\/(?:blob|tree|raw)\/(?<rest>.+)$/,
  /^(?<repository>(?:\/[^/]+){2})\/src\/(?:(?:branch|tag|commit)\/)?(?<rest>.+)$/,
];

export function isRemote(text: string): boolean {
  return /^[a-z][a-z\d+.-]*:\/\//i.test(text) || SCP_LIKE.test(text);
}

/** Reads a path, a Git URL with an optional `#BRANCH:PATH`, or the URL of a page on a Git host. */
export function parseTarget(given: string): Target {
  const text = given.trim();
  if (!isRemote(text)) {
    if (/^\/.*\.git\/?(?:#|$)/.test(text)) return parseTarget(`file://${text}`);
    if (text.startsWith('/')) return { type: 'path', path: text.replace(/(?<=.)\/+$/, '') };
    throw refusal(
      text,
      'it is neither a Git URL nor an absolute path',
      'Write https://HOST/TEAM/REPOSITORY, or a path from "/".',
    );
  }

  const [address = '', fragment = ''] = text.split(/#(.*)/s);
  const scp = SCP_LIKE.exec(address);
  const target: GitTarget = scp ? { type: 'git', url: address, path: '' } : parseUrl(address);
  const [ref, path] = LINES.test(fragment) ? [] : decode(fragment).split(/:(.*)/s);
  const result = {
    ...target,
    ...(ref && { ref, refRunsOn: false }),
    path: (path ?? target.path).replaceAll(/^\/+|\/+$/g, ''),
  };
  // eslint-disable-next-line no-control-regex
  if (/^-|[\u0000- ~^:?*[\\]/.test(result.ref ?? ''))
    throw refusal(text, 'Git allows no such branch', 'Check its name.');
  return result;
}

function parseUrl(address: string): GitTarget {
  const url = URL.parse(address);
  if (
    !url ||
    !['https:', 'http:', 'ssh:', 'git:', 'file:', 'local:'].includes(url.protocol) ||
    url.hostname.startsWith('-')
  ) {
    throw refusal(address.replace(/\/\/.*@/, '//'), 'it is no URL that Git can fetch', 'Use https:// or ssh://.');
  }
  if (url.password) {
    throw refusal(
      `${url.origin}${url.pathname}`,
      'it holds a password',
      'Put that under integrations: in the configuration.',
    );
  }
  const { origin, pathname, searchParams, protocol } = url;
  if (!protocol.startsWith('http')) return { type: 'git', url: url.href.replace(/\/+$/, ''), path: '' };

  if (pathname.includes('/_git/')) {
    const ref = searchParams.get('version')?.replace(/^G[BTC]/, '');
    return { type: 'git', url: origin + pathname.replace(/\/+$/, ''), ref, path: searchParams.get('path') ?? '' };
  }
  const server = /^(.*)\/projects\/([^/]+)\/repos\/([^/]+)(?:\/(?:browse|raw)(.*))?$/.exec(pathname);
  if (server) {
    const [, base = '', project = '', name = '', path = ''] = server;
    const ref = searchParams.get('at')?.replace(/^refs\/(?:heads|tags)\//, '');
    return { type: 'git', url: `${origin}${base}/scm/${project}/${name}.git`, ref, path: decode(path) };
  }
  const page = PAGES.map((pattern) => pattern.exec(pathname)?.groups).find(Boolean);
  if (!page) return { type: 'git', url: origin + pathname.replace(/\/+$/, ''), path: '' };
  const [ref = '', ...path] = (page.rest ?? '').split('/').map(decode);
  return { type: 'git', url: origin + (page.repository ?? ''), ref, path: path.join('/'), refRunsOn: true };
}

export function formatTarget({ url, ref = '', path }: Pick<GitTarget, 'url' | 'ref' | 'path'>): string {
  const fragment = `${ref}${path && `:${path}`}`.replaceAll(/%|\s$/g, encodeURIComponent);
  return fragment ? `${url}#${fragment}` : url;
}

/** The same for all ways to write one repository's address: `github.com/acme/orders`. */
export function repositoryKeyOf(url: string): string {
  const address = url.replace(SCP_LIKE, 'ssh://$1/$2').replace(/^[a-z+]+:\/\/(?:[^/@]*@)?([^/:]*)(?::\d+)?/i, '$1');
  return address.replace(/(?:\.git)?\/*$/, '').toLowerCase();
}

/** With its port, if that is given. What lies on this machine has none. */
export function hostOf(target: Target): string | undefined {
  if (target.type === 'path' || /^(?:file|local):/.test(target.url)) return undefined;
  return URL.parse(target.url.replace(SCP_LIKE, 'ssh://$1/$2'))?.host.toLowerCase();
}

export function isOnDisk(target: Target): boolean {
  return target.type === 'path' || target.url.startsWith('file:');
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function refusal(text: string, reason: string, fix: string): InputError {
  return new InputError(`"${text}" cannot be a location: ${reason}`, { fix });
}
