import { Type } from 'typebox';
import { type DeploymentUnit, type Product, UnitStatus } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { PREPARED } from '../database/connect.js';
import { Int, queryRows, Text, TextOrNull, Timestamp } from '../database/queryRows.js';

const Columns = {
  productId: Text,
  environment: Text,
  revision: Int,
  status: Type.Enum(UnitStatus),
  descriptorHash: TextOrNull,
  liveHash: TextOrNull,
  listedHash: TextOrNull,
  version: TextOrNull,
  key: Text,
  externalId: Text,
  name: Text,
  owner: TextOrNull,
  createdAt: Timestamp,
};

/** A unit with its product, which a deployment reads twenty times. Prisma's `include` takes a statement for each. */
export async function readUnit({ db }: Context, id: string): Promise<DeploymentUnit & { product: Product }> {
  const [row] = await queryRows(db, Columns)`
    ${PREPARED} SELECT "productId"::text, environment, revision, status::text, "descriptorHash", "liveHash", "listedHash",
      version, key, "externalId", name, owner, "createdAt"
    FROM "DeploymentUnit" u, LATERAL (
      SELECT key, "externalId", name, owner, "createdAt" FROM "Product" WHERE id = u."productId" LIMIT 1
    ) product WHERE u.id = ${id}::uuid`;
  if (!row) throw new Error(`There is no unit ${id}`);
  const { key, externalId, name, owner, createdAt, ...unit } = row;
  return { id, ...unit, product: { id: unit.productId, key, externalId, name, owner, createdAt } };
}
