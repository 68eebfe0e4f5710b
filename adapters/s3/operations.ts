/** What the adapter does. Storages and output ports differ only in that a port has readers, and may hold nothing. */
import {
  type AccessRequest,
  AdapterError,
  type ComponentRequest,
  type Difference,
  type Drift,
  type DriftRequest,
  infoEntry,
  type Outputs,
} from '../../adapters-sdk/index.js';
import { createBucket, holdingsIn, isVersioned, ownTagsOf, setHolding, setVersioning, type Tags } from './buckets.js';
import type { Bucket } from './connect.js';
import { differencesOfAccess } from './drift.js';
import { deleteObjects, isEmpty } from './objects.js';
import { placeOf, type Site, type Specific } from './places.js';
import { ACCEPTED, principalsIn, readPolicy, setReaders, statementsOf, strayStatements } from './policies.js';
import { principalOf, type Principals } from './principals.js';

export interface Server {
  endpoint: string;
  principals: Principals;
  /** If so, an identity that no principal stands for is no fault: its people read with keys of their own. */
  issuesKeys: boolean;
  /** Runs `work` while nothing else in this process changes the bucket. */
  withBucket: <Result>(name: string, signal: AbortSignal, work: (bucket: Bucket) => Promise<Result>) => Promise<Result>;
}

type Schemas = Record<'*', typeof Specific>;
type Request = ComponentRequest<Schemas>;
type Work<Result> = (bucket: Bucket, tags: Tags | undefined, place: Site) => Promise<Result>;

/** `tags` is undefined if the bucket does not exist. A bucket that is not the product's is refused. */
export function atPlace<Result>({ withBucket }: Server, request: Request, work: Work<Result>): Promise<Result> {
  const place = { ...placeOf(request), id: request.component.id };
  return withBucket(place.bucket, request.signal, async (bucket) =>
    work(bucket, await ownTagsOf(bucket, request), { ...place, region: bucket.region }),
  );
}

/** A key is issued only for a bucket that is the product's. */
export function deployedSiteOf(server: Server, request: Request): Promise<Site> {
  return atPlace(server, request, (bucket, tags, place) => (tags ? Promise.resolve(place) : refuseMissing(bucket)));
}

function refuseMissing({ name }: Bucket): never {
  throw new AdapterError(`There is no bucket "${name}"`, { solutions: ['Deploy again with --force.'] });
}

export async function provision(server: Server, request: Request): Promise<Outputs> {
  const { specific, log } = request;
  const moved = await leaveEarlierBucket(server, request);
  return atPlace(server, request, async (bucket, found, place) => {
    const tags = found ?? (await createBucket(bucket, request));
    if (!found) log.info(`Made the bucket ${bucket.name}`);
    const { own = place.prefix } = holdingsIn(tags, place.id);
    if (own !== place.prefix)
      log.warn(`Its objects stay at s3://${bucket.name}/${own}, and are neither moved nor deleted`);
    await setHolding(bucket, tags, { id: place.id, prefix: place.isHolder ? place.prefix : undefined });
    if (specific.versioning !== undefined) await setVersioning(bucket, specific.versioning);

    // The readers stay, and follow the prefix if that has changed.
    const policy = await readPolicy(bucket);
    await setReaders(bucket, place, [...moved, ...principalsIn(statementsOf(policy, place.id))]);
    for (const { Sid = 'without a Sid' } of strayStatements(policy, place)) {
      log.warn(
        `The policy's statement ${Sid} is not ours, and lets others read. Remove it, or begin its Sid with "${ACCEPTED}".`,
      );
    }
    const publicInfo = {
      location: infoEntry('Location', `s3://${bucket.name}/${place.prefix}`),
      bucket: infoEntry('Bucket', bucket.name),
      endpoint: infoEntry('Endpoint', server.endpoint),
      region: infoEntry('Region', bucket.region),
      datasets: [{ namespace: `s3://${bucket.name}`, name: place.prefix.replace(/\/$/, '') || '/' }],
    };
    return { publicInfo };
  });
}

export function unprovision(server: Server, request: Request): Promise<void> {
  const { removeData, log } = request;
  return atPlace(server, request, async (bucket, tags, place) => {
    if (!tags) return;
    await setReaders(bucket, place, []);
    if (!removeData) return;

    const { own, others } = holdingsIn(tags, place.id);
    if (own !== undefined) {
      log.info(
        `Objects and versions deleted from s3://${bucket.name}/${own}: ${await deleteObjects(bucket, own, others)}`,
      );
      await setHolding(bucket, tags, { id: place.id, prefix: undefined });
    }
    if (others.length > 0) return;
    if (await isEmpty(bucket)) await bucket.send('DELETE');
    else log.warn(`The bucket ${bucket.name} stays, since it has objects that no component holds`);
  });
}

/** Those who can be named are applied even if others cannot, so that a bad identity never holds up a revocation. */
export async function updateAcl(server: Server, request: AccessRequest<Schemas>): Promise<void> {
  const { identities } = request;
  const readers = identities.flatMap((identity) => principalOf(identity, server.principals) ?? []);
  await atPlace(server, request, async (bucket, tags, place) => {
    if (tags) return setReaders(bucket, place, readers);
    if (readers.length > 0) refuseMissing(bucket);
  });

  const nameless = identities.filter((identity) => principalOf(identity, server.principals) === undefined);
  if (nameless.length === 0 || (server.issuesKeys && request.people)) return;
  throw new AdapterError(`No S3 principal stands for ${nameless.join(', ')}`, {
    solutions: [
      'The adapter needs --user-principal and --group-principal, and a name may hold only letters, digits and _+=,.@-',
    ],
  });
}

export function drift(server: Server, request: DriftRequest<Schemas>): Promise<Drift> {
  const { specific } = request;
  const { principals, issuesKeys } = server;
  const identities = request.identities?.filter((it) => !issuesKeys || principalOf(it, principals) !== undefined);
  return atPlace(server, request, async (bucket, tags, port) => {
    if (!tags) return { differences: [{ path: ['bucket'], expected: bucket.name }] };
    const differences: Difference[] = identities
      ? differencesOfAccess(await readPolicy(bucket), { port, identities, principals })
      : [];
    if (specific.versioning === undefined || specific.versioning === (await isVersioned(bucket)))
      return { differences };

    differences.push({ path: ['versioning'], expected: specific.versioning, found: !specific.versioning });
    return { differences, updates: { 'spec.mesh.specific.versioning': !specific.versioning } };
  });
}

/** A component that moves to another bucket leaves its objects behind, but no way to them. It returns its readers. */
async function leaveEarlierBucket({ withBucket }: Server, request: Request): Promise<string[]> {
  const { previous, component, signal, log } = request;
  const place = { ...placeOf(request), id: component.id };
  const earlier = (previous?.info?.publicInfo?.bucket as { value?: unknown } | undefined)?.value;
  const wasOurs = previous?.infrastructureTemplateId === component.infrastructureTemplateId;
  if (!wasOurs || typeof earlier !== 'string' || earlier === place.bucket) return [];

  return withBucket(earlier, signal, async (bucket) => {
    if (!(await ownTagsOf(bucket, request))) return [];
    const readers = principalsIn(statementsOf(await readPolicy(bucket), place.id));
    await setReaders(bucket, { ...place, region: bucket.region }, []);
    if (place.isHolder) log.warn(`Its objects stay in the bucket ${earlier}, and are neither moved nor deleted`);
    return readers;
  });
}
