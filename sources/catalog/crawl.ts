import { posix } from 'node:path';
import { type Entity, listOf, specOf } from '../../core/catalog/entity.js';
import { isRemote } from '../../core/catalog/parseTarget.js';
import { ExpectedError, InputError } from '../../core/errors.js';
import type { Finding, Place } from '../../core/findings.js';
import { textOf } from '../../core/yaml/data.js';
import { type Including, withIncludes } from '../placeholders/withIncludes.js';
import { inside, type Tree } from '../trees/tree.js';
import { findSources } from './findSources.js';
import type { Source } from './source.js';

export interface Start {
  tree: Tree;
  path: string;
}

export interface Visitor extends Including {
  /** Gives the `Location` entities in the source, which are followed. */
  onSource: (source: Source, tree: Tree) => Promise<Entity[]>;
  onBrokenFile: (path: string, faults: Finding[], tree: Tree) => void;
  onFinding: (finding: Finding) => void;
  /** Opens another repository that a `Location` names. Without it, they are not followed. */
  openRemote?: (url: string) => Promise<Start>;
  /** A target could not be read, so what it held before may well still be there. */
  onOutage?: (error: ExpectedError) => void;
  /** Which files to take from a folder. By default, those called catalog-info.yaml, and templates. */
  wanted?: RegExp;
}

const MOST_REPOSITORIES = 1_000;

/** Visits each entity file once, from `start` and on through `Location` entities. */
export async function crawl(start: Start, visitor: Visitor): Promise<void> {
  const seen = new Set<string>();
  const remotes = new Set<string>();

  async function visit({ tree, path }: Start, from?: Place): Promise<void> {
    const next: { location: Entity; source: Source }[] = [];
    let isEmpty = true;
    for await (const found of findSources(tree, path, visitor.wanted)) {
      isEmpty = false;
      if (seen.size === seen.add(tree.label(found.path)).size) continue;
      if ('faults' in found) visitor.onBrokenFile(found.path, found.faults, tree);
      for (const written of 'sources' in found ? found.sources : []) {
        const source = await withIncludes(written, tree, visitor);
        next.push(...(await visitor.onSource(source, tree)).map((location) => ({ location, source })));
      }
    }
    if (isEmpty && from !== OPTIONAL) {
      const fix =
        'A folder is searched for catalog-info.yaml and templates. For other names, give a file or a glob such as **/*.yaml.';
      visitor.onFinding({
        severity: 'warning',
        code: 'location.empty',
        message: `There is no entity file at ${tree.label(path)}`,
        fix,
        ...from,
      });
    }
    for (const { location, source } of next) {
      if (specOf(location, 'target') === undefined && specOf(location, 'targets') === undefined) {
        const fault = { message: `${location.ref} has no targets`, fix: 'List them under spec.targets.' };
        visitor.onFinding({
          severity: 'error',
          code: 'location.bad-target',
          ...fault,
          file: source.file.label,
          line: source.line,
        });
      }
      for (const target of targetsOf(location)) await follow(target, { tree, source, location });
    }
  }

  async function follow(target: string, { tree, source, location }: { tree: Tree; source: Source; location: Entity }) {
    const line =
      source.line + source.file.text.slice(0, Math.max(0, source.file.text.indexOf(target))).split('\n').length - 1;
    const place = { file: source.file.label, line };
    const from = specOf(location, 'presence') === 'optional' ? OPTIONAL : place;
    try {
      if (!isRemote(target)) {
        await visit({ tree, path: inside(posix.dirname(source.file.path), target) }, from);
      } else if (!visitor.openRemote) {
        visitor.onFinding({
          severity: 'warning',
          code: 'location.not-followed',
          message: `${target} is read only by the catalog`,
          ...place,
        });
      } else if (remotes.size < remotes.add(target).size) {
        if (remotes.size > MOST_REPOSITORIES)
          throw new InputError(`A location leads to at most ${MOST_REPOSITORIES} URLs`, { fix: 'Split it.' });
        await visit(await visitor.openRemote(target), from);
      }
    } catch (error) {
      if (!(error instanceof ExpectedError)) throw error;
      if (!(error instanceof InputError)) visitor.onOutage?.(error);
      visitor.onFinding({
        severity: 'error',
        code: 'location.bad-target',
        message: error.message,
        fix: error.fix,
        ...place,
      });
    }
  }

  await visit(start);
}

/** Stands for the place of a target that may be absent. */
const OPTIONAL: Place = {};

function targetsOf(location: Entity): string[] {
  return [...listOf(specOf(location, 'target')), ...listOf(specOf(location, 'targets'))].flatMap(
    (it) => textOf(it) ?? [],
  );
}
