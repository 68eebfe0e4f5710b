import { posix } from 'node:path';
import type { Piece } from '../../core/catalog/buildDescriptor.js';
import { trustFor } from '../../core/catalog/trust.js';
import type { FileEdit } from '../../core/changes/files.js';
import { distinct, errorsIn, type Finding, placed } from '../../core/findings.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { checkEntity } from '../../core/types/checkEntity.js';
import { isSameData } from '../../core/yaml/isSameData.js';
import { placeholdersIn } from '../../core/yaml/placeholders.js';
import type { Reader, Reading } from '../../sources/catalog/createReader.js';
import { CATALOG_FILES, findSources, YAML_FILES } from '../../sources/catalog/findSources.js';
import type { Draft } from '../../sources/changes/createDraft.js';
import { withIncludes } from '../../sources/placeholders/withIncludes.js';
import type { Tree } from '../../sources/trees/tree.js';
import { surroundingsOf } from '../catalog/store/rows.js';
import type { Context } from '../context.js';
import { needFor } from './rights.js';

export interface Checked {
  /** The entities in the files, as they are and as they would be. */
  before: Piece[];
  after: Piece[];
  /** Only what the change would bring about. */
  findings: Finding[];
}

/** Reads the files as the catalog would. It refuses a change to any entity that the actor may not change. */
export async function checkDraft(
  context: Context,
  actor: Actor,
  { draft, path, edits, read }: { draft: Draft; path: string; edits: FileEdit[]; read: Reader },
): Promise<Checked> {
  const touched = edits.flatMap((edit) => {
    if (posix.basename(edit.path) !== 'parameters.yaml') return YAML_FILES.test(edit.path) ? edit.path : [];
    return ['yaml', 'yml'].map((ending) => posix.join(posix.dirname(edit.path), `catalog-info.${ending}`));
  });
  const paths = [...new Set([path, ...touched])];
  await draft.read(paths);
  const before = await readFiles(draft.before, paths, read);
  const after = await readFiles(draft.after, paths, read);

  const differing = (pieces: Piece[], others: Piece[]) =>
    pieces.filter(({ entity }) => !others.some((other) => isSameData(other.entity.document, entity.document)));
  const changed = differing(after.pieces, before.pieces);
  const replaced = differing(before.pieces, after.pieces);
  for (const { entity } of [...changed, ...replaced]) {
    const need = needFor(entity);
    authorize(actor, need.permission, need);
  }
  if (includesMore(replaced, changed)) authorize(actor, 'catalog.trust');

  const old = [...before.findings, ...(await violationsOf(context, replaced))];
  const fresh = [...after.findings, ...(await violationsOf(context, changed))];
  const isKnown = ({ code, message }: Finding) => old.some((it) => it.code === code && it.message === message);
  return { before: before.pieces, after: after.pieces, findings: distinct(fresh.filter((it) => !isKnown(it))) };
}

/** The catalog reads a URL with the rights of whoever added the location, and to manage types gives none of those. */
function includesMore(before: Piece[], after: Piece[]): boolean {
  // Files have been read by now, so the placeholders that are left name URLs.
  const urlsIn = (pieces: Piece[]) =>
    pieces
      .filter(({ entity }) => trustFor(entity.kind) === 'types')
      .flatMap(({ entity }) => placeholdersIn(entity.document).map(({ target }) => target));
  const known = urlsIn(before);
  return urlsIn(after).some((url) => !known.includes(url));
}

/** The first file is the entity's. Any other may hold anything, and counts only where it defines what needs a right. */
async function readFiles(tree: Tree, paths: string[], read: Reader): Promise<Reading> {
  const all: Reading = { pieces: [], findings: [] };
  for (const [index, path] of paths.entries()) {
    const isCatalogFile = index === 0 || CATALOG_FILES.test(path);
    const [text] = await tree.read([path]);
    if (text === '' || (!isCatalogFile && typeof text !== 'string')) continue;
    for await (const found of findSources(tree, path)) {
      if ('faults' in found) all.findings.push(...found.faults);
      for (const source of 'sources' in found ? found.sources : []) {
        const { pieces, findings } = await read(await withIncludes(source, tree, { read }));
        all.pieces.push(...pieces.filter(({ entity }) => isCatalogFile || needsRight(entity.kind)));
        if (isCatalogFile) all.findings.push(...findings);
      }
    }
  }
  return all;
}

function needsRight(kind: string): boolean {
  return ['system', 'component', 'location'].includes(kind) || trustFor(kind) !== undefined;
}

async function violationsOf(context: Context, pieces: Piece[]): Promise<Finding[]> {
  if (pieces.length === 0) return [];
  const landscape = await surroundingsOf(
    context,
    pieces.map(({ entity }) => entity),
  );
  return pieces.flatMap(({ entity, locate }) => placed(errorsIn(checkEntity(entity, landscape)), locate));
}
