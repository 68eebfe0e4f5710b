import { parseRef, productIdOf, urnOf } from '../../../core/catalog/refs.js';
import type { Release } from '../../../core/catalog/schemas.js';
import { stemOf, versionOf } from '../../../core/catalog/versions.js';
import { InputError, NotFoundError } from '../../../core/errors.js';
import type { Finding } from '../../../core/findings.js';
import { errorCodes } from '../../../core/provisioning/errorCodes.js';
import type { Goal } from '../../../core/provisioning/goal.js';
import type { Release as Row } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { unitsIn } from '../../deployed/units.js';

type Hashes = Record<string, string | undefined>;

export type ReleaseRow = Omit<Row, 'descriptors' | 'formerDescriptors' | 'failures' | 'commits'> & {
  descriptors: Hashes;
  formerDescriptors: Hashes;
  failures: Record<string, Finding[] | undefined>;
  commits: Release['commits'];
  version: string;
  name: string;
  product: string;
};

export function releaseIn(row: Row): ReleaseRow {
  const version = versionOf(row.systemName, row);
  return {
    ...(row as unknown as ReleaseRow),
    version,
    name: `${stemOf(row.systemName)}.${version}`,
    product: urnOf('system', row.systemName),
  };
}

/** Newest first. */
export async function releasesOf({ db }: Context, product: string): Promise<ReleaseRow[]> {
  const system = parseRef(productIdOf(product)) ?? '';
  return (await db.release.findMany({ where: { system }, orderBy: { minor: 'desc' } })).map(releaseIn);
}

/** `wanted` is a version or a name, or `latest` for the newest release, or `snapshot`. */
export async function findRelease(context: Context, product: string, wanted: string): Promise<ReleaseRow> {
  const releases = await releasesOf(context, product);
  const found = releases.find(({ version, name, snapshot }) => {
    return [version, name, snapshot === null ? 'latest' : 'snapshot'].some(
      (it) => it.toLowerCase() === wanted.toLowerCase(),
    );
  });
  if (found) return found;
  const versions = releases.slice(0, 10).map(({ version }) => version);
  throw new NotFoundError(`"${product}" has no release "${wanted}"`, {
    fix: versions.length > 0 ? `It has: ${versions.join(', ')}.` : 'Make one with: meshwright release create',
  });
}

export function hashFor({ descriptors, failures, version }: ReleaseRow, environment: string): string {
  const hash = descriptors[environment];
  if (typeof hash === 'string') return hash;
  const refusal = { code: errorCodes.invalid, findings: failures[environment], fix: 'Make a new release.' };
  throw new InputError(`The release ${version} has no descriptor for ${environment}`, refusal);
}

/** The environments in which the release, or the snapshot that it was made of, has been deployed whole and healthy. */
export async function passedBy(
  { db }: Context,
  { product, descriptors, formerDescriptors }: ReleaseRow,
): Promise<string[]> {
  const hashes = [descriptors, formerDescriptors].flatMap((it) => Object.values(it).flatMap((hash) => hash ?? []));
  const plans = await db.plan.findMany({
    where: {
      unit: unitsIn({ product }),
      descriptorHash: { in: hashes },
      operation: 'deploy',
      deployment: { good: true },
    },
    select: { goal: true, unit: { select: { environment: true } } },
  });
  return [...new Set(plans.filter(({ goal }) => !(goal as unknown as Goal).only).map(({ unit }) => unit.environment))];
}

export async function releaseOf(context: Context, row: ReleaseRow): Promise<Release> {
  const { id, name, product, version, commits, createdBy } = row;
  const inOrder = (names: string[]) =>
    context.settings.environments.filter((environment) => names.includes(environment));
  return {
    id,
    status: row.snapshot === null ? 'released' : 'snapshot',
    name,
    product,
    version,
    commits,
    sameAs: row.sameAs ?? undefined,
    createdBy,
    environments: inOrder(Object.keys(row.descriptors)),
    passed: inOrder(await passedBy(context, row)),
    createdAt: row.createdAt.toISOString(),
  };
}
