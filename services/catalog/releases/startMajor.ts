import { pushCommit } from '../../../clients/git/commits.js';
import { listRefs } from '../../../clients/git/repository.js';
import { parseTarget } from '../../../core/catalog/parseTarget.js';
import { urnOf } from '../../../core/catalog/refs.js';
import { majorOf, stemOf, withMajor } from '../../../core/catalog/versions.js';
import { ConflictError, InputError } from '../../../core/errors.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import { createReader } from '../../../sources/catalog/createReader.js';
import type { Source, SourceFile } from '../../../sources/catalog/source.js';
import { gitTree, headOf } from '../../../sources/trees/gitTree.js';
import { isBelow } from '../../../sources/trees/tree.js';
import type { Context } from '../../context.js';
import { appendEvent } from '../../events/events.js';
import { recordClaims } from '../../identity/ownership.js';
import { addLocation, awaitSync } from '../locations.js';
import { findProduct, refreshProduct, requireProduct, type StoredMember } from '../products.js';

/**
 * A new major version is a product of its own. Each repository gets a branch `release/<major>`, on which the product
 * bears its new name, and that branch joins the catalog. After a failure, running it again finishes the rest.
 */
export async function startMajor(
  context: Context,
  actor: Actor,
  name: string,
): Promise<{ id: string; status: 'created'; branch: string }> {
  const known = await requireProduct(context, name);
  authorize(actor, 'releases.manage', { product: known.id });
  authorize(actor, 'catalog.add');
  const { system, members } = await refreshProduct(context, known);
  const major = majorOf(system.entity.name) + 1;
  const branch = `release/${major}`;
  const newName = `${stemOf(system.entity.name)}.${major}`;
  const id = urnOf('system', newName);
  if (await findProduct(context, id))
    throw new ConflictError(`"${id}" exists already`, { fix: 'Start from the newest major version.' });
  const rewrite = (text: string) => withMajor(text, system.entity.name, major);
  await refuseIfNotRenamed(context, members, rewrite);

  // It belongs to whoever has the old one, not to whom the files name.
  const ownership = await context.db.ownership.findUnique({ where: { product: known.id.toLowerCase() } });
  if (ownership) await recordClaims(context, [{ ...ownership, product: id.toLowerCase(), system: null }]);
  await copyInstances(context, { members, systemName: system.entity.name, major, branch });
  const locations: string[] = [];
  // The system goes last, since its being in the catalog says that the work is done.
  for (const origin of new Set(members.toReversed().map((member) => member.origin))) {
    const sources = members.filter((member) => member.origin === origin).map(({ source }) => source);
    const url = await pushBranch(context, origin, { sources, rewrite, branch, message: `Start ${newName}` });
    for (const path of await pathsOf(context, origin, members)) {
      locations.push((await addLocation(context, actor, { target: url, branch, path, trust: [] })).id);
    }
  }
  await appendEvent(context, {
    type: 'major.started',
    actor: actor.ref,
    subject: id,
    data: { from: known.id, branch },
  });
  await Promise.all(locations.map((location) => awaitSync(context, location, 60)));
  return { id, status: 'created', branch };
}

/** What templates have made of the old version stays theirs to upgrade in the new one. */
async function copyInstances(
  { db }: Context,
  {
    members,
    systemName,
    major,
    branch,
  }: { members: StoredMember[]; systemName: string; major: number; branch: string },
): Promise<void> {
  const instances = await db.templateInstance.findMany({
    where: { ref: { in: members.map(({ entity }) => entity.ref) } },
    omit: { createdAt: true, updatedAt: true },
  });
  for (const instance of instances) {
    const ref = withMajor(instance.ref, systemName, major);
    const copy = { ...instance, ref, branch, madeFor: instance.madeFor ?? systemName, major };
    await db.templateInstance.upsert({ where: { ref }, create: copy, update: copy });
  }
}

async function refuseIfNotRenamed(
  context: Context,
  members: StoredMember[],
  rewrite: (text: string) => string,
): Promise<void> {
  const read = createReader(context.settings.limits);
  const rewritten = (file: SourceFile) => ({ ...file, text: rewrite(file.text) });
  for (const { entity, source, commit } of members) {
    if (commit === null)
      throw new InputError(`${source.file.label} is not read from Git`, {
        fix: 'Add its repository to the catalog by URL.',
      });
    const { pieces } = await read({
      ...source,
      file: rewritten(source.file),
      parameters: source.parameters && rewritten(source.parameters),
    });
    if (pieces.length > 0 && pieces.every((piece) => piece.entity.ref !== entity.ref)) continue;
    throw new InputError(`The name of ${entity.ref} does not follow from its product's name, in ${source.file.label}`, {
      fix: 'Name the system DOMAIN.NAME.MAJOR, and each component SYSTEM.NAME.',
    });
  }
}

async function pushBranch(
  { settings: { git, limits } }: Context,
  origin: string,
  {
    sources,
    rewrite,
    branch,
    message,
  }: { sources: Source[]; rewrite: (text: string) => string; branch: string; message: string },
): Promise<string> {
  const target = parseTarget(origin);
  if (target.type !== 'git') throw new InputError(`${origin} is no Git repository`);
  if ((await listRefs(git, target.url)).has(branch)) return target.url;

  const head = await headOf(git, target);
  const paths = [...new Set(sources.flatMap(filesOf))];
  const texts = await (await gitTree(git, head, limits.documentSize)).read(paths);
  const changes = texts.flatMap((text, index) =>
    typeof text === 'string' ? [{ path: paths[index] ?? '', content: Buffer.from(rewrite(text)) }] : [],
  );
  await pushCommit(git, { url: head.url, branch, isNewBranch: true, parent: head.commit, message, files: changes });
  return target.url;
}

function filesOf(source: Source): string[] {
  const { file, parameters } = source;
  const configurations = Object.values(source.configurations);
  const included = [source, ...configurations].flatMap(({ includes = {} }) => Object.values(includes));
  return [
    ...[file, parameters ?? [], configurations].flat().map(({ path }) => path),
    ...included.flatMap((it) => ('json' in it ? (it.paths ?? []) : [])),
  ];
}

/** The product's folders in a repository, so that components added later are found. Of a folder that it shares, its files. */
async function pathsOf({ db }: Context, origin: string, members: StoredMember[]): Promise<Set<string>> {
  const where = { origin, ref: { notIn: members.map(({ entity }) => entity.ref) } };
  const foreign = (await db.entity.findMany({ where, select: { source: true } })).map(
    (row) => (JSON.parse(row.source) as Source).file.path,
  );
  const paths = members
    .filter((member) => member.origin === origin)
    .map(
      ({
        source: {
          file: { path },
        },
      }) => {
        const folder = path.replace(/\/?catalog-info\.ya?ml$/, '');
        return foreign.some((other) => isBelow(folder, other)) ? path : folder;
      },
    );
  return new Set(
    paths
      .filter((path) => !paths.some((other) => other !== path && isBelow(other, path) && !/\.ya?ml$/.test(path)))
      .toReversed(),
  );
}
