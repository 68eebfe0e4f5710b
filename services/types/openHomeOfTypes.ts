import { TYPE_KINDS } from '../../core/catalog/entity.js';
import { formatTarget } from '../../core/catalog/parseTarget.js';
import { type Actor, platform } from '../../core/identity/rights.js';
import type { Source } from '../../sources/catalog/source.js';
import { addLocation } from '../catalog/locations.js';
import { type EntityFiles, openDraft } from '../changes/openEntityFiles.js';
import type { Context } from '../context.js';
import { publish } from '../git/publish.js';

const FILE = 'catalog-info.yaml';

/** The file that takes a new type: that of the company's newest one, which the catalog reads and trusts already. */
export async function openHomeOfTypes(
  context: Context,
  actor: Actor,
): Promise<Pick<EntityFiles, 'draft' | 'path' | 'locationId'>> {
  const row = await context.db.entity.findFirst({
    where: { active: true, standing: 'defined', kind: { in: TYPE_KINDS } },
    select: { origin: true, source: true, locationId: true },
    orderBy: { number: 'desc' },
  });
  if (!row?.locationId) return openFirstHome(context, actor);
  const { path } = (JSON.parse(row.source) as Source).file;
  return { draft: await openDraft(context, row.origin), path, locationId: row.locationId };
}

/**
 * A company with no type of its own gets a repository for them, once. The actor chooses neither its place nor its
 * trust, and so needs no right to add or trust locations.
 */
async function openFirstHome(context: Context, { ref: author }: Actor) {
  const actor = { ...platform, ref: author };
  const { remoteUrl: url, branch: ref } = await publish(context, actor, {
    key: 'types',
    repoUrl: '?owner=meshwright&repo=types',
    description: "The company's types",
    message: "Start a file for the company's types",
    files: [
      {
        path: FILE,
        content: Buffer.from("# The company's types. Each takes the place of a built-in one of its name.\n"),
      },
    ],
  });
  const { id } = await addLocation(context, actor, {
    target: formatTarget({ url, ref, path: FILE }),
    trust: ['types'],
  });
  return { draft: await openDraft(context, formatTarget({ url, ref, path: '' })), path: FILE, locationId: id };
}
