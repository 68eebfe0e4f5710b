import { compareDescriptors, differsBeyondVersion } from '../../../core/catalog/compareDescriptors.js';
import { entityOf, specOf } from '../../../core/catalog/entity.js';
import { productIdOf } from '../../../core/catalog/refs.js';
import type { Release } from '../../../core/catalog/schemas.js';
import { minorIn, versionOf } from '../../../core/catalog/versions.js';
import { descriptorOf } from '../../../core/descriptors/descriptor.js';
import { ConflictError, UnavailableError } from '../../../core/errors.js';
import { distinct, type Finding, hasErrors } from '../../../core/findings.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import { refusalOf } from '../../../core/provisioning/refusalOf.js';
import { type Mapping, textOf } from '../../../core/yaml/data.js';
import { mergeData } from '../../../core/yaml/mergeData.js';
import { createReader } from '../../../sources/catalog/createReader.js';
import type { Context } from '../../context.js';
import { toJson } from '../../database/json.js';
import { loadDescriptor, storeDescriptor } from '../../deployed/descriptors.js';
import { appendEvent } from '../../events/events.js';
import { type CatalogProduct, commitsOf, describeProduct, refreshProduct, requireProduct } from '../products.js';
import { ownDraft } from '../store/ownEntities.js';
import { removeEntities } from '../store/removeEntities.js';
import { writeEntities } from '../store/writeEntities.js';
import { findRelease, releaseIn, releaseOf, type ReleaseRow, releasesOf } from './rows.js';

export async function listReleases(context: Context, actor: Actor, product: string): Promise<Release[]> {
  authorize(actor, 'deployments.read', { product: productIdOf(product) });
  const rows = await releasesOf(context, product);
  if (rows.length === 0) await requireProduct(context, product);
  return Promise.all(rows.map((row) => releaseOf(context, row)));
}

/** Opens a snapshot from the sources as they are now, or refreshes the one that is open. `only` insists on one of the two. */
export function takeSnapshot(
  context: Context,
  actor: Actor,
  { product, only }: { product: string; only?: 'open' | 'refresh' },
): Promise<Release> {
  return inTurn(context, actor, product, async ([newest]) => {
    const open = newest?.snapshot === null ? undefined : newest;
    if (open && only === 'open')
      throw new ConflictError(`The snapshot ${open.version} already exists`, { fix: 'Commit to it, or release it.' });
    if (!open && only === 'refresh') await findRelease(context, product, 'snapshot');
    return snapshot(context, actor, { product, newest });
  });
}

/** Turns the snapshot into a release, without looking at the sources again. With no snapshot, it takes one first. */
export function createRelease(
  context: Context,
  actor: Actor,
  request: { product: string; snapshot?: string },
): Promise<Release> {
  const { product } = request;
  return inTurn(context, actor, product, async ([newest]) => {
    const named = request.snapshot === undefined ? undefined : await findRelease(context, product, request.snapshot);
    if (named?.snapshot === null) throw new ConflictError(`${named.version} is a release already, and cannot change`);
    const open = newest && newest.snapshot !== null ? newest : await snapshot(context, actor, { product, newest });

    const version = versionOf(open.systemName, { ...open, snapshot: null });
    const descriptors = new Map<string, string>();
    for (const [environment, hash = ''] of Object.entries(open.descriptors)) {
      const root = mergeData((await loadDescriptor(context, hash)).descriptor.root, { version }) as Mapping;
      descriptors.set(environment, (await storeDescriptor(context, descriptorOf(root))).hash);
    }
    return context.atomically(async (context) => {
      const made = { createdBy: actor.ref, createdAt: new Date() };
      const data = {
        ...made,
        snapshot: null,
        descriptors: Object.fromEntries(descriptors),
        formerDescriptors: toJson(open.descriptors),
      };
      return announce(context, actor, releaseIn(await context.db.release.update({ where: { id: open.id }, data })));
    });
  });
}

async function inTurn(
  context: Context,
  actor: Actor,
  name: string,
  work: (releases: ReleaseRow[]) => Promise<ReleaseRow>,
) {
  const product = productIdOf(name);
  authorize(actor, 'releases.manage', { product });
  const row = await context.leases.hold({ name: `releases ${product.toLowerCase()}` }, async () =>
    work(await releasesOf(context, product)),
  );
  return releaseOf(context, row);
}

async function snapshot(
  context: Context,
  actor: Actor,
  { product: name, newest }: { product: string; newest: ReleaseRow | undefined },
) {
  const product = await refreshProduct(context, await requireProduct(context, name));
  const { entity } = product.system;
  const lastMinor = Math.max(newest?.minor ?? 0, minorIn(textOf(specOf(entity, 'mesh.version'))));
  const number = newest?.snapshot
    ? { minor: newest.minor, snapshot: newest.snapshot + 1 }
    : { minor: lastMinor + 1, snapshot: 1 };
  await refuseIfUnread(context, product);
  const commits = await commitsOf(context, product);
  const built = await buildAll(context, product, versionOf(entity.name, number));
  const sameAs = await findTwin(context, product.id, built.descriptors);

  return context.atomically(async (context) => {
    const system = `system:default/${entity.name}`.toLowerCase();
    const data = {
      ...number,
      ...built,
      system,
      systemName: entity.name,
      commits,
      sameAs,
      createdBy: actor.ref,
      createdAt: new Date(),
    };
    const where = { system_minor: { system, minor: number.minor } };
    return announce(context, actor, releaseIn(await context.db.release.upsert({ where, create: data, update: data })));
  });
}

/** A product need not be ready for every environment, but it must be for one. */
async function buildAll(context: Context, product: CatalogProduct, version: string) {
  const read = createReader(context.settings.limits);
  const descriptors = new Map<string, string>();
  const failures = new Map<string, Finding[]>();
  for (const environment of context.settings.environments) {
    const { descriptor, findings } = await describeProduct(context, product, {
      environment,
      version,
      read,
      isDeploying: true,
    });
    if (descriptor && !hasErrors(findings))
      descriptors.set(environment, (await storeDescriptor(context, descriptor)).hash);
    else failures.set(environment, findings);
  }
  if (descriptors.size === 0) throw refusalOf(distinct([...failures.values()].flat()), 'The product');
  return { descriptors: Object.fromEntries(descriptors), failures: toJson(Object.fromEntries(failures)) };
}

async function refuseIfUnread({ db }: Context, { members }: CatalogProduct): Promise<void> {
  const locations = await db.location.findMany({
    where: { id: { in: members.flatMap(({ locationId }) => locationId ?? []) } },
  });
  const unread = locations.find(({ error, completed, requested }) => error !== null || completed < requested - 1);
  if (unread) {
    throw new UnavailableError(
      `The sources are not current: ${unread.error ?? `${unread.target} is still being read`}`,
      { fix: 'Try again later.' },
    );
  }
}

/** The newest release, if these descriptors differ from its own in nothing but the version. */
async function findTwin(context: Context, product: string, hashes: Record<string, string>): Promise<string | null> {
  const latest = (await releasesOf(context, product)).find((release) => release.snapshot === null);
  if (!latest || Object.keys(latest.descriptors).length !== Object.keys(hashes).length) return null;
  for (const [environment, hash] of Object.entries(hashes)) {
    const earlier = latest.descriptors[environment];
    if (earlier === undefined) return null;
    const before = await loadDescriptor(context, earlier);
    const after = await loadDescriptor(context, hash);
    if (differsBeyondVersion(compareDescriptors(before.descriptor, after.descriptor))) return null;
  }
  return latest.version;
}

/** Lists it in the catalog, in place of the snapshot before it. */
async function announce(context: Context, actor: Actor, row: ReleaseRow): Promise<ReleaseRow> {
  const { id, name, version, product, systemName, commits } = row;
  const isSnapshot = row.snapshot !== null;
  const metadata = { name, version, isSnapshot, createdAt: row.createdAt.toISOString() };
  const entity = entityOf({
    apiVersion: 'witboost.com/v1',
    kind: 'Release',
    metadata,
    spec: { dataProductName: systemName, commits },
  });
  const earlier = await context.db.entity.findMany({ where: { id }, select: { id: true, ref: true, kind: true } });
  await removeEntities(context, earlier, actor.ref);
  await writeEntities(context, [{ ...ownDraft(entity, 'release'), id }], actor.ref);
  await appendEvent(context, {
    type: isSnapshot ? 'snapshot.taken' : 'release.created',
    actor: actor.ref,
    subject: product,
    data: { version, commits },
  });
  return row;
}
