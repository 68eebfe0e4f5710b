/** From a product's sources, in the catalog or uploaded, to its descriptor. */
import { posix } from 'node:path';
import { Type } from 'typebox';
import { TYPE_KINDS } from '../../core/catalog/entity.js';
import { kindIn, parseRef, productUrnOf, urnOf } from '../../core/catalog/refs.js';
import type { Release } from '../../core/catalog/schemas.js';
import { partsOf } from '../../core/descriptors/descriptor.js';
import type { DescriptorReading } from '../../core/descriptors/readDescriptor.js';
import { NotFoundError } from '../../core/errors.js';
import { distinct, type Finding, hasErrors } from '../../core/findings.js';
import { type Actor, authorize, platform } from '../../core/identity/rights.js';
import { buildProduct, type Member, membersOf, productAmong, straysAmong } from '../../sources/catalog/buildProduct.js';
import { createReader, type Reader } from '../../sources/catalog/createReader.js';
import { CATALOG_FILES } from '../../sources/catalog/findSources.js';
import { readTree } from '../../sources/catalog/readTree.js';
import type { Source } from '../../sources/catalog/source.js';
import { isBelow, uploadedTree } from '../../sources/trees/tree.js';
import type { Context } from '../context.js';
import { queryRows, Text, TextOrNull } from '../database/queryRows.js';
import { unitsIn } from '../deployed/units.js';
import { findEntities } from './entities.js';
import { awaitSync, requestSyncs } from './locations.js';
import { openShaper } from './openShaper.js';
import { entityIn, surroundingsOf } from './store/rows.js';

const Findings = Type.Unsafe<Finding[]>({ type: 'array' });

export interface StoredMember extends Member {
  origin: string;
  commit: string | null;
  locationId: string | null;
}

export interface CatalogProduct {
  /** Its URN. */
  id: string;
  system: StoredMember;
  /** The system, and then its components. */
  members: StoredMember[];
}

interface BuildOptions {
  environment: string;
  version?: string;
  isDeploying?: boolean;
  read?: Reader;
}

/** `name` is a URN, a reference or a system's name. */
export async function findProduct({ db }: Context, name: string): Promise<CatalogProduct | undefined> {
  const ref = parseRef(name, { kind: 'system' });
  if (ref === undefined || kindIn(ref) !== 'system') return undefined;
  const rows = await queryRows(db, {
    document: Text,
    source: Text,
    origin: Text,
    commit: TextOrNull,
    locationId: TextOrNull,
  })`
    SELECT document, source, origin, commit, "locationId"::text FROM "Entity" WHERE active
    AND ref = ANY(ARRAY(SELECT source FROM "Relation" WHERE target = ${ref} AND type = 'partOf') || ${ref}::text)`;
  const members = membersOf(
    ref,
    rows.map((row) => ({ ...row, entity: entityIn(row), source: JSON.parse(row.source) as Source })),
  );
  const [system] = members;
  return system?.entity.ref === ref ? { id: urnOf('system', system.entity.name), system, members } : undefined;
}

export async function requireProduct(context: Context, name: string): Promise<CatalogProduct> {
  const product = await findProduct(context, name);
  if (product) return product;
  throw new NotFoundError(`The catalog has no product "${name}"`, {
    fix: 'List them with: meshwright catalog list --kind system',
  });
}

/** Reads the product's locations again, and then gives the product. */
export async function refreshProduct(context: Context, { id, members }: CatalogProduct): Promise<CatalogProduct> {
  const ids = await requestSyncs(context, { id: { in: members.flatMap(({ locationId }) => locationId ?? []) } });
  await Promise.all(ids.map((location) => awaitSync(context, location, 60)));
  return requireProduct(context, id);
}

/** The commit at which each of its repositories was last read. A folder has none. */
export async function commitsOf({ db }: Context, { members }: CatalogProduct): Promise<Release['commits']> {
  const locations = await db.location.findMany({
    where: { id: { in: members.flatMap(({ locationId }) => locationId ?? []) } },
    select: { id: true, commits: true },
  });
  const heads = new Map(locations.map(({ id, commits }) => [id, commits as Record<string, string | undefined>]));
  const pairs = members.map(
    ({ origin, commit, locationId }) => [origin, heads.get(locationId ?? '')?.[origin] ?? commit ?? undefined] as const,
  );
  return [...new Map(pairs)].map(([repository, commit]) => ({ repository, commit }));
}

export async function describeProduct(
  context: Context,
  product: CatalogProduct,
  options: BuildOptions,
): Promise<DescriptorReading> {
  const reading = await build(context, product.members, options);
  const own = await circumstancesOf(context, product.members);
  const doubts = await doubtsAbout(context, product);
  // A component that a slip has lost would be undeployed, so doubts block when a deployed one is missing.
  const keys = reading.descriptor ? partsOf(reading.descriptor).map(({ key }) => key) : [];
  const where = {
    unit: unitsIn({ product: product.id, environment: options.environment }),
    status: { not: 'removed' as const },
    key: { notIn: keys },
  };
  const severity = doubts.length > 0 && (await context.db.componentState.count({ where })) > 0 ? 'error' : 'warning';
  const others = doubts
    .filter(({ file }) => !own.some((it) => it.file === file))
    .map((finding): Finding => ({ ...finding, severity }));
  return { ...reading, findings: distinct([...own, ...others, ...reading.findings]) };
}

/**
 * An upload stands in for the folder that it came from. The product's components in other places still belong to it,
 * or a plan would remove them. The types are always the company's, whatever the upload holds.
 */
export async function describeUpload(
  context: Context,
  actor: Actor,
  {
    sources,
    file,
    product,
    ...options
  }: BuildOptions & { sources: Record<string, string>; file?: string; product?: string },
): Promise<DescriptorReading> {
  const read = createReader(context.settings.limits);
  const isOneFile = file !== undefined && Object.hasOwn(sources, posix.basename(file));
  const start = {
    tree: uploadedTree(sources, isOneFile ? posix.dirname(file) : file),
    path: isOneFile ? posix.basename(file) : '',
  };
  const { definitions, findings } = await readTree(start, read, CATALOG_FILES);
  if (hasErrors(findings)) return { findings, locate: () => ({}) };

  const entities = definitions.map(({ entity }) => entity);
  const ref = productAmong(entities, product);
  authorize(actor, 'deployments.plan', { product: productUrnOf(ref), environment: options.environment });
  const isUploaded = new Set(entities.map((entity) => entity.ref));
  const known = isUploaded.has(ref) ? await findProduct(context, ref) : await requireProduct(context, ref);
  const home = isUploaded.has(ref) && !isOneFile ? known?.system : undefined;
  const isAtHome = ({ origin, source }: StoredMember) =>
    origin === home?.origin && isBelow(folderOf(home.source), source.file.path);
  const others = known?.members.filter((member) => !isUploaded.has(member.entity.ref) && !isAtHome(member)) ?? [];

  const fallbacks = entities.filter(({ kind }) => !TYPE_KINDS.includes(kind));
  const reading = await build(context, membersOf<Member>(ref, [...definitions, ...others]), {
    ...options,
    read,
    fallbacks,
  });
  const circumstances = [...findings, ...straysAmong(definitions), ...(await circumstancesOf(context, others))];
  return { ...reading, findings: distinct([...circumstances, ...reading.findings]) };
}

function folderOf({ file }: Source): string {
  return posix.dirname(file.path).replace(/^\.$/, '');
}

function build(
  context: Context,
  members: Member[],
  { fallbacks, ...options }: BuildOptions & { fallbacks?: Member['entity'][] },
) {
  const { limits } = context.settings;
  const surroundings = (own: Member['entity'][]) => surroundingsOf(context, own, { fallbacks });
  const shaper = () => openShaper(context);
  return buildProduct({
    ...options,
    members,
    limits,
    surroundings,
    shaper,
    read: options.read ?? createReader(limits),
  });
}

/** What the sources themselves cannot tell: that they are outdated or disputed. */
async function circumstancesOf(context: Context, members: StoredMember[]): Promise<Finding[]> {
  const entities = await findEntities(
    context,
    platform,
    members.map(({ entity }) => entity.ref),
  );
  return entities
    .flatMap(({ findings }) => findings)
    .filter(({ code }) => !/^types\.|^entity\.(?:missing-field|wrong-type)/.test(code));
}

/** Signs that the product has lost a component: an unreadable file among its own, or a faulty entity that bears its name. */
async function doubtsAbout(context: Context, { system, members }: CatalogProduct): Promise<Finding[]> {
  const { db } = context;
  const ids = [...new Set(members.flatMap(({ locationId }) => locationId ?? []))];
  const folders = members.map(({ source: { file } }) =>
    file.label.slice(0, file.label.length - posix.basename(file.path).length),
  );
  const locations = await db.location.findMany({ where: { id: { in: ids } }, select: { findings: true } });
  const unreadable = locations
    .flatMap(({ findings }) => findings as unknown as Finding[])
    .filter(
      ({ file, severity, code }) =>
        severity === 'error' &&
        !['entity.untrusted', 'policy.not-loaded'].includes(code) &&
        folders.some((folder) => file?.startsWith(folder)),
    );

  const strays = await queryRows(db, { findings: Findings })`
    SELECT findings FROM "Entity" WHERE active AND "locationId" = ANY(${ids}::uuid[])
    AND strpos(ref, ${`/${system.entity.name.toLowerCase()}.`}) > 0 AND ref <> ALL(${members.map(({ entity }) => entity.ref)}::text[])`;
  const faults = strays
    .flatMap(({ findings }) => findings)
    .filter(({ severity, code }) => severity === 'error' || code === 'entity.unknown-kind');
  return [...unreadable, ...faults];
}
