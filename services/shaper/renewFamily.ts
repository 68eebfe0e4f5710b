import { kindIn } from '../../core/catalog/refs.js';
import { platform } from '../../core/identity/rights.js';
import type { InstanceLink } from '../../core/shaper/instance.js';
import { withInverse } from '../../core/shaper/relationships.js';
import { subjectsOfDomain } from '../../core/shaper/subjects.js';
import { buildProduct } from '../../sources/catalog/buildProduct.js';
import type { Reader } from '../../sources/catalog/createReader.js';
import type { Shaper } from '../../sources/shaper/shaper.js';
import { type Shaped, shapeSubjects } from '../../sources/shaper/shapeSubjects.js';
import { changingShaper } from '../catalog/openShaper.js';
import { findProduct } from '../catalog/products.js';
import { loadEntities, surroundingsOf } from '../catalog/store/rows.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import { instanceOf } from './rows.js';
import { changedAmong, writeChanges } from './writeChanges.js';

/** Brings the instances of one product or domain in line with the catalog, in one transaction. */
export async function renewFamily(context: Context, family: string, read: Reader): Promise<void> {
  await changingShaper(context, async (context, shaper) => {
    const shaped =
      kindIn(family) === 'domain'
        ? await shapeDomain(context, shaper, family)
        : await shapeProduct(context, shaper, { family, read });
    if (!shaped) return;
    await storeInstances(context, family, shaped);
    await storeVerdicts(context, family, shaped);
  });
}

async function shapeDomain(context: Context, shaper: Shaper, ref: string): Promise<Shaped[]> {
  const domains = await loadEntities(context, [ref]);
  const shaped = await shapeSubjects(shaper, subjectsOfDomain(domains[0], await surroundingsOf(context, domains)));
  return shaped.map((each) => ({
    ...each,
    findings: each.findings.map((finding) => ({ ...finding, path: ['spec', 'mesh', ...(finding.path ?? [])] })),
  }));
}

/** As it reads in the first environment. If it cannot be read there, its last good instances stay. */
async function shapeProduct(context: Context, shaper: Shaper, { family, read }: { family: string; read: Reader }) {
  const product = await findProduct(context, family);
  if (!product) return [];
  const { limits, environments } = context.settings;
  const { shaped } = await buildProduct({
    members: product.members,
    environment: environments[0] ?? '',
    read,
    limits,
    surroundings: (entities) => surroundingsOf(context, entities),
    shaper: () => Promise.resolve(shaper),
  });
  // These paths lead through the descriptor, not through the entity. Each finding has its file and line already.
  return shaped?.map((each) => ({ ...each, findings: each.findings.map(({ path, ...finding }) => finding) }));
}

async function storeInstances(context: Context, family: string, shaped: Shaped[]): Promise<void> {
  const { db } = context;
  const instances = [...new Map(shaped.flatMap((each) => each.instances).map((it) => [it.id, it])).values()];
  const stored = (await db.shaperInstance.findMany({ where: { family } })).map(instanceOf);
  const ids = new Set(instances.map(({ id }) => id));
  const remove = stored.map(({ id }) => id).filter((id) => !ids.has(id));

  const keyOf = ({ source, relationship, target }: InstanceLink) => `${source} ${relationship} ${target}`;
  const links = shaped.flatMap((each) => each.links);
  const where = { OR: [{ family }, { source: { in: remove } }, { target: { in: remove } }] };
  const storedLinks = await db.shaperLink.findMany({ where });
  const wanted = new Set(links.flatMap(withInverse).map(keyOf));
  const present = new Set(storedLinks.map(keyOf));

  const parts = {
    put: changedAmong(instances, stored),
    remove,
    link: links.filter((link) => !present.has(keyOf(link))).map((link) => ({ ...link, family })),
    unlink: storedLinks.filter((link) => !wanted.has(keyOf(link))),
  };
  if (Object.values(parts).every((part) => part.length === 0)) return;
  await writeChanges(context, [{ type: 'shaper.instance.kept', actor: platform.ref, subject: family, ...parts }]);
}

/** The catalog takes these findings up when it next assesses each entity. */
async function storeVerdicts({ db }: Context, family: string, shaped: Shaped[]): Promise<void> {
  const faulty = shaped.filter(({ findings }) => findings.length > 0);
  const refs = new Set(faulty.map(({ subject }) => subject.keeper.entity));
  const data = [...refs].map((ref) => {
    const own = faulty.filter(({ subject }) => subject.keeper.entity === ref);
    return { ref, family, findings: JSON.stringify(own.flatMap(({ findings }) => findings)) };
  });
  const old = await queryRows(db, { ref: Text })`DELETE FROM "ShaperVerdict" WHERE family = ${family} RETURNING ref`;
  if (data.length + old.length === 0) return;
  await db.shaperVerdict.createMany({ data });
  await db.unassessed.createMany({ data: [...old, ...data].map(({ ref }) => ({ ref })), skipDuplicates: true });
}
