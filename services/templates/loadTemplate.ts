import { parseTarget } from '../../core/catalog/parseTarget.js';
import { parseRef } from '../../core/catalog/refs.js';
import { NotFoundError } from '../../core/errors.js';
import { suggest } from '../../core/suggest.js';
import type { Entity, Location } from '../../prisma/client/client.js';
import type { Source } from '../../sources/catalog/source.js';
import { readTemplate, type Template } from '../../sources/templates/readTemplate.js';
import { openOrigin } from '../catalog/openOrigin.js';
import { targetOpener } from '../catalog/openTarget.js';
import { entityIn } from '../catalog/store/rows.js';
import type { Context } from '../context.js';

type TemplateRow = Pick<Entity, 'document' | 'violates' | 'source' | 'origin' | 'commit'> & {
  location: Pick<Location, 'commits'> | null;
};

/**
 * The latest version of a template of any kind, with its files. `name` is a reference, or the name of a `Template`.
 * The caller checks the rights.
 */
export async function loadTemplate(context: Context, name: string): Promise<Template> {
  const row = await findTemplateRow(context, name);
  // The entity's own commit is the last that changed its document, and its skeleton may have changed since.
  const commits = (row.location?.commits ?? {}) as Record<string, string | undefined>;
  return readTemplate(entityIn(row), {
    tree: await openOrigin(context, row.origin, commits[row.origin] ?? row.commit),
    path: (JSON.parse(row.source) as Source).file.path,
    limits: context.settings.limits,
    openRemote: targetOpener(context, parseTarget(row.origin)),
  });
}

export async function findTemplateRow({ db }: Context, name: string, kind = 'template'): Promise<TemplateRow> {
  const row = await db.entity.findFirst({
    where: { active: true, ref: parseRef(name, { kind }) ?? '' },
    select: {
      document: true,
      violates: true,
      source: true,
      origin: true,
      commit: true,
      location: { select: { commits: true } },
    },
  });
  if (row) return row;

  const others = await db.entity.findMany({ where: { active: true, kind }, select: { ref: true } });
  const names = others.map(({ ref }) => ref.replace(`${kind}:default/`, ''));
  const near = suggest(name.replace(/^.*[:/]/, ''), names);
  throw new NotFoundError(`There is no ${kind} "${name}"`, {
    fix: near ? `Did you mean "${near}"?` : 'List them with: meshwright template list',
  });
}
