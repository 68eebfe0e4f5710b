import type { Descriptor } from '../../core/descriptors/descriptor.js';
import { NotFoundError } from '../../core/errors.js';
import type { Scope } from '../../core/identity/rights.js';
import type { Goal, Held, Wanted } from '../../core/provisioning/goal.js';
import { suggest } from '../../core/suggest.js';
import { keyOf } from '../../core/urn.js';
import { textOf } from '../../core/yaml/data.js';
import type { DeploymentUnit, Product } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { requireEnvironment } from '../environments.js';
import { loadDescriptor, partOf } from './descriptors.js';
import { readUnit } from './readUnit.js';

export type UnitRow = DeploymentUnit & { product: Product };
export type UnitRef = Required<Scope>;

export const WITH_UNIT = { unit: { include: { product: true } } } as const;

export function refOf({ product, environment }: UnitRow): UnitRef {
  return { product: product.externalId, environment };
}

/** The filter for the units of a product, of an environment, or of both. */
export function unitsIn({ product, environment }: Scope): { environment?: string; product?: { key: string } } {
  return { environment, product: product === undefined ? undefined : { key: keyOf(product) } };
}

export async function findUnit(context: Context, ref: UnitRef): Promise<UnitRow> {
  const { db } = context;
  const unit = await db.deploymentUnit.findFirst({ where: unitsIn(ref), include: { product: true } });
  if (unit) return unit;

  requireEnvironment(context, ref.environment);
  const others = await db.product.findMany({ where: { units: { some: { environment: ref.environment } } }, take: 500 });
  const ids = others.map(({ externalId }) => externalId);
  const near = suggest(ref.product, ids) ?? ids.find((id) => keyOf(id).includes(keyOf(ref.product)));
  throw new NotFoundError(`The product "${ref.product}" has never been deployed to ${ref.environment}`, {
    fix: near ? `Did you mean "${near}"?` : 'See what is deployed with: meshwright status',
  });
}

export async function ensureUnit(context: Context, descriptor: Descriptor, environment: string): Promise<UnitRow> {
  const { db } = context;
  const { key } = descriptor.system;
  await db.product.createMany({ data: { key, ...productFieldsOf(descriptor) }, skipDuplicates: true });
  const { id: productId } = await db.product.findUniqueOrThrow({ where: { key } });
  await db.deploymentUnit.createMany({ data: { productId, environment }, skipDuplicates: true });
  return findUnit(context, { product: key, environment });
}

export function productFieldsOf({ system, root }: Descriptor): Pick<Product, 'externalId' | 'name' | 'owner'> {
  const owner = textOf(root.dataProductOwner) ?? textOf(root.projectOwner) ?? null;
  return { externalId: system.id, name: system.name, owner };
}

/** Makes all other changes to the unit wait until this transaction ends, and returns the unit as it now is. */
export async function lockUnit(context: Context, id: string): Promise<UnitRow> {
  await context.db.$executeRaw`SELECT FROM "DeploymentUnit" WHERE id = ${id}::uuid FOR NO KEY UPDATE`;
  return readUnit(context, id);
}

/** What adapters hold for the unit, or may hold, or have kept the data of. */
export async function heldBy(context: Context, unitId: string): Promise<Held[]> {
  const states = await context.db.componentState.findMany({
    where: { unitId, dataRemoved: false },
    select: { key: true, adapterId: true, status: true, revision: true, descriptorHash: true },
    orderBy: { id: 'asc' },
  });
  const held: Held[] = [];
  for (const { key, descriptorHash, ...state } of states) {
    const source = await loadDescriptor(context, descriptorHash);
    held.push({ ...state, hash: source.hash, descriptor: source.descriptor, part: partOf(source, key) });
  }
  return held;
}

export async function wantedBy(context: Context, { parts }: Pick<Goal, 'parts'>): Promise<Wanted[]> {
  const wanted: Wanted[] = [];
  for (const [hash, keys] of Object.entries(parts)) {
    const source = await loadDescriptor(context, hash);
    for (const part of keys.map((key) => partOf(source, key))) {
      wanted.push({ hash, descriptor: source.descriptor, part, adapterId: part.adapterId ?? '' });
    }
  }
  return wanted;
}
