import { posix } from 'node:path';
import { type Checkout, checkOut, commitOf, listRefs } from '../../clients/git/repository.js';
import type { GitSettings } from '../../clients/git/runGit.js';
import { formatTarget, type Target } from '../../core/catalog/parseTarget.js';
import { InputError } from '../../core/errors.js';
import { decodeText } from '../../core/yaml/decodeText.js';
import { inside, isBelow, orFault, requireTotalSize, tooLargeError, type Tree } from './tree.js';

type GitTarget = Extract<Target, { type: 'git' }>;
export type Refs = Awaited<ReturnType<typeof listRefs>>;

export interface Head {
  url: string;
  ref?: string;
  commit: string;
  origin: string;
  path: string;
}

/** Asks the repository which commit a target stands for. Nothing is fetched. */
export async function headOf(settings: GitSettings, target: GitTarget): Promise<Head> {
  return headAmong(await listRefs(settings, target.url), target);
}

export function headAmong(refs: Refs, target: GitTarget): Head {
  const { url } = target;
  let { ref, path } = target;
  if (target.refRunsOn && ref !== undefined && !refs.has(ref)) {
    const whole = `${ref}/${path}`;
    ref = [...refs.keys()].find((name) => isBelow(name, whole)) ?? ref;
    path = whole.slice(ref.length + 1);
  }
  return { url, ref, path, commit: commitOf(refs, { url, ref }), origin: formatTarget({ url, ref, path: '' }) };
}

/** Files are read from Git's objects, never from a working copy, so a link has nothing outside to point at. */
export async function gitTree(settings: GitSettings, head: Head, maxSize: number): Promise<Tree> {
  const checkout = await checkOut(settings, head);
  const paths = [...checkout.files.keys()].filter((path) => !/(?:^|\/)node_modules\//.test(path));

  return {
    origin: head.origin,
    commit: head.commit,
    label: (path) => formatTarget({ ...head, path }),
    list: (folder) => Promise.resolve(paths.filter((path) => isBelow(folder, path))),
    async read(wanted) {
      const blobs = await Promise.all(wanted.map((path) => blobOf(checkout, path, maxSize).catch(orFault)));
      const contents = (await checkout.readBlobs(blobs.filter((blob) => typeof blob === 'string'))).reverse();
      return blobs.map((blob, index) => {
        try {
          return typeof blob === 'string' ? decodeText(contents.pop() ?? Buffer.alloc(0), wanted[index] ?? '') : blob;
        } catch (error) {
          return orFault(error);
        }
      });
    },
    async readRaw(wanted, maxTotal) {
      const files = wanted.flatMap((path) => checkout.files.get(path) ?? []);
      requireTotalSize(files, maxTotal);
      const contents = await checkout.readBlobs(files.map(({ blob }) => blob));
      return files.map(({ mode }, index) => ({ content: contents[index] ?? Buffer.alloc(0), mode }));
    },
  };
}

async function blobOf(checkout: Checkout, path: string, maxSize: number, hops = 0): Promise<string> {
  const file = hops < 8 ? checkout.files.get(path) : undefined;
  if (!file)
    throw new InputError(`It links to "${path}", which is no file of the repository`, { fix: 'Mend the link.' });
  if (file.size > maxSize) throw tooLargeError(maxSize);
  if (file.mode !== 'link') return file.blob;
  const [destination] = await checkout.readBlobs([file.blob]);
  return blobOf(checkout, inside(posix.dirname(path), String(destination)), maxSize, hops + 1);
}
