import { posix } from 'node:path';
import { withMajor } from '../../core/catalog/versions.js';
import { isSameFile } from '../../core/changes/files.js';
import type { MergeConflict } from '../../core/changes/schemas.js';
import { ConflictError, InputError } from '../../core/errors.js';
import type { Answers } from '../../core/forms/form.js';
import { suggest } from '../../core/suggest.js';
import type { Files, RawFile } from '../../core/templates/files.js';
import { findRenames } from '../../core/upgrades/findRenames.js';
import { mergeFile } from '../../core/upgrades/mergeFile.js';
import type { Side, Sides } from '../../core/upgrades/mergeLines.js';
import type { TemplateInstance } from '../../prisma/client/client.js';
import type { Draft } from '../../sources/changes/createDraft.js';
import type { Template } from '../../sources/templates/readTemplate.js';
import { renderTemplate } from '../../sources/templates/renderTemplate.js';
import type { EntityFiles } from '../changes/openEntityFiles.js';
import type { Context } from '../context.js';
import { findDocument, inputsOf } from '../templates/prepareRun.js';

interface Version {
  template: Template;
  answers: Answers;
}

interface Merging {
  instance: TemplateInstance;
  from: Version;
  to: Version;
  /** Whose side settles a file's conflicts, by its path or `*`. */
  keep?: Record<string, Side>;
}

/** Renders two versions, and brings what differs between them into the draft. It gives the conflicts that are left. */
export async function mergeVersions(context: Context, files: EntityFiles, merging: Merging): Promise<MergeConflict[]> {
  const { instance, from, to, keep = {} } = merging;
  const old = await render(context, instance, from);
  const fresh = await render(context, instance, to);
  const folder = folderOf(files, old.path);
  const pathOf = (name: string) => posix.join(folder, name);
  const names = [...new Set([...old.files.keys(), ...fresh.files.keys()])].sort();
  refuseStrayChoices(keep, names.map(pathOf));
  const changed = names.filter((name) => !isSameFile(old.files.get(name), fresh.files.get(name)));
  const current = await files.draft.read(changed.map(pathOf));
  const base = new Map(old.files);
  const team = new Map(changed.map((name, index) => [name, current[index]]));

  // The team's edits follow a file that the template has moved.
  for (const [to, from] of findRenames(old.files, fresh.files)) {
    const original = base.get(from);
    const edited = team.get(from);
    if (!original || team.get(to)) continue;
    base.set(to, original).delete(from);
    team.set(to, edited).delete(from);
  }
  return changed.flatMap((name) => {
    const path = pathOf(name);
    const sides = { base: base.get(name), team: team.get(name), template: fresh.files.get(name) };
    return mergeInto(files.draft, path, sides, Object.hasOwn(keep, path) ? keep[path] : keep['*']);
  });
}

/** Without a side to keep, the team's stays in the draft, and the conflicts are given back. */
export function mergeInto(draft: Draft, path: string, sides: Sides<RawFile | undefined>, keep?: Side): MergeConflict[] {
  const { result, conflicts } = mergeFile(path, sides, keep ?? 'team');
  draft.write(path, result);
  return keep ? [] : conflicts.map((conflict) => ({ path, ...conflict }));
}

/** The files of the instance's repository, from its folder there, and the one among them that defines it. */
async function render(
  context: Context,
  instance: TemplateInstance,
  { template, answers }: Version,
): Promise<{ files: Files; path?: string }> {
  const user = JSON.parse(instance.user) as Answers;
  const { publications } = await renderTemplate(template, inputsOf(context, { answers, user }), {
    findEntity: (ref) => findDocument(context, ref),
  });
  const pathIn = (publication: (typeof publications)[number]) =>
    publication.definitions.find(({ entity }) => inOwnMajor(instance, entity.ref) === instance.ref)?.source.file.path;
  const publication = publications.find(pathIn) ?? publications[0];
  if (!publication) throw new InputError(`Version ${template.version} of ${template.entity.ref} publishes nothing`);

  const below = (path: string) => posix.relative(`/${publication.folder}`, `/${path}`);
  const path = pathIn(publication);
  return {
    files: new Map([...publication.files].map(([name, file]) => [below(name), renamed(instance, name, file)])),
    path: path && below(path),
  };
}

/** A later major version has the answers of the first, so what they render bears the first's name. */
function inOwnMajor({ madeFor, major }: TemplateInstance, text: string): string {
  return madeFor === null || major === null ? text : withMajor(text, madeFor, major);
}

/** Starting a major version renames the product in its definitions, and in no other file. */
function renamed(instance: TemplateInstance, name: string, file: RawFile): RawFile {
  if (instance.madeFor === null || !/\.ya?ml$/.test(name)) return file;
  return { ...file, content: Buffer.from(inOwnMajor(instance, Buffer.from(file.content).toString())) };
}

/** The team may have moved the whole folder. */
function folderOf({ entity, path }: EntityFiles, written = 'catalog-info.yaml'): string {
  if (`/${path}`.endsWith(`/${written}`)) return path.slice(0, -written.length);
  throw new ConflictError(`The template defines ${entity.ref} in ${written}, but it is now in ${path}`, {
    fix: 'Move the file back.',
  });
}

function refuseStrayChoices(keep: Record<string, Side>, paths: string[]): void {
  const stray = Object.keys(keep).find((path) => path !== '*' && !paths.includes(path));
  if (stray === undefined) return;
  const near = suggest(stray, paths);
  throw new InputError(`The template has no file "${stray}"`, {
    fix: near ? `Did you mean "${near}"?` : 'Give its path as the conflict shows it.',
  });
}
