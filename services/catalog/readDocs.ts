import { posix } from 'node:path';
import { listOf } from '../../core/catalog/entity.js';
import type { Docs } from '../../core/catalog/schemas.js';
import { NotFoundError } from '../../core/errors.js';
import type { Actor } from '../../core/identity/rights.js';
import { type Data, entriesOf, isMapping, type Mapping, textOf, valueAt } from '../../core/yaml/data.js';
import { readYaml } from '../../core/yaml/readYaml.js';
import type { Source } from '../../sources/catalog/source.js';
import { inside } from '../../sources/trees/tree.js';
import type { Context } from '../context.js';
import { getEntity } from './entities.js';
import { openOrigin } from './openOrigin.js';

const LARGEST_IMAGE = 10 * 1024 * 1024;
const IMAGE_TYPES = new Map([
  ['.png', 'image/png'],
  ['.jpg', 'image/jpeg'],
  ['.jpeg', 'image/jpeg'],
  ['.gif', 'image/gif'],
  ['.webp', 'image/webp'],
  ['.avif', 'image/avif'],
  ['.svg', 'image/svg+xml'],
]);

/** One page of an entity's docs, and the list of all. */
export async function readDocs(context: Context, actor: Actor, query: { ref: string; page?: string }): Promise<Docs> {
  const site = await openSite(context, actor, query.ref);
  if (!site) return { pages: [] };
  const { tree, config, folder } = site;
  const files = (await tree.list(folder))
    .filter((file) => file.endsWith('.md'))
    .map((file) => posix.relative(folder, file));
  const listed = navOf(valueAt(config, 'nav'), []).filter(({ path }) => files.includes(path));
  const pages =
    listed.length > 0
      ? listed
      : navOf(
          files.sort((a, b) => Number(b === 'index.md') - Number(a === 'index.md') || a.localeCompare(b)),
          [],
        );
  const path = query.page ?? pages[0]?.path;
  if (path === undefined) return { pages };
  if (!files.includes(path)) throw new NotFoundError(`The docs have no page "${path}"`);
  const [markdown = ''] = await tree.read([posix.join(folder, path)]);
  if (typeof markdown !== 'string') throw markdown;
  return { title: textOf(valueAt(config, 'site_name')), pages, page: { path, markdown } };
}

/** An image in the folder of an entity's docs. No other kind of file is given, and no link is followed. */
export async function readDocsImage(
  context: Context,
  actor: Actor,
  { ref, path }: { ref: string; path: string },
): Promise<{ type: string; content: Buffer }> {
  const site = await openSite(context, actor, ref);
  const type = IMAGE_TYPES.get(posix.extname(path).toLowerCase());
  const wanted = posix.join(site?.folder ?? '', path);
  if (site && type && (await site.tree.list(site.folder)).includes(wanted)) {
    const [file] = await site.tree.readRaw([wanted], LARGEST_IMAGE);
    if (file && file.mode !== 'link') return { type, content: Buffer.from(file.content) };
  }
  throw new NotFoundError(`The docs have no image "${path}"`, { fix: 'Put it in the folder of the pages.' });
}

/** The MkDocs site beside an entity's file, or where its `backstage.io/techdocs-ref` points, at the commit last read. */
async function openSite(context: Context, actor: Actor, ref: string) {
  const { metadata } = await getEntity(context, actor, ref);
  const row = await context.db.entity.findUnique({
    where: { id: metadata.uid },
    select: { source: true, origin: true, commit: true, location: true },
  });
  if (!row?.location) return undefined;
  const tree = await openOrigin(
    context,
    row.origin,
    (row.location.commits as Record<string, string | undefined>)[row.origin] ?? row.commit,
  );

  const pointer = /^dir:(.*)/.exec(
    textOf(valueAt(metadata as Mapping, 'annotations', 'backstage.io/techdocs-ref')) ?? '',
  )?.[1];
  const site = inside(posix.dirname((JSON.parse(row.source) as Source).file.path), pointer ?? '.');
  const [configFile] = [
    ...(await tree.list(posix.join(site, 'mkdocs.yml'))),
    ...(await tree.list(posix.join(site, 'mkdocs.yaml'))),
  ];
  const [text] = configFile === undefined ? [] : await tree.read([configFile]);
  // MkDocs has tags of its own, such as !!python/name, which say nothing about the pages.
  const config =
    typeof text === 'string' ? readYaml(text.replaceAll(/(?<=\s)!\S+/g, '')).documents[0]?.value : undefined;

  return { tree, config, folder: inside(site, textOf(valueAt(config, 'docs_dir')) ?? 'docs') };
}

function navOf(nav: Data | undefined, titles: string[]): Docs['pages'] {
  if (typeof nav === 'string') return [{ path: nav, title: titles.join(' › ') || nav.replace(/\.md$/, '') }];
  if (isMapping(nav)) return entriesOf(nav).flatMap(([title, inner]) => navOf(inner, [...titles, title]));
  return Array.isArray(nav) ? listOf(nav).flatMap((item) => navOf(item, titles)) : [];
}
