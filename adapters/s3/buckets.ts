/** A bucket's tags say which product it belongs to, and which prefix each of its components holds. */
import { AdapterError } from '../../adapters-sdk/index.js';
import { type Bucket, hasCode } from './connect.js';
import { digest, type Subject } from './places.js';
import { document, element, elementsIn, readXml, textIn } from './xml.js';

export type Tags = Map<string, string>;

const OWNER = 'meshwright:owner';
const HOLDER = 'meshwright:holder:';

/** The tags of a bucket that is this product's, or nothing if there is no such bucket. Any other is refused. */
export async function ownTagsOf(bucket: Bucket, subject: Subject): Promise<Tags | undefined> {
  const xml = await bucket.read('tagging');
  if (xml === undefined && (await bucket.read('versioning')) === undefined) return undefined;
  const tags = new Map(
    elementsIn(readXml(xml), 'Tag').map((tag) => [textIn(tag, 'Key') ?? '', textIn(tag, 'Value') ?? '']),
  );
  const owner = tags.get(OWNER);
  const wanted = ownerOf(subject);
  if (owner === wanted) return tags;

  const handOver = `To hand it to this product, give it the tag ${OWNER}=${wanted}`;
  throw new AdapterError(
    `The bucket "${bucket.name}" ${owner ? `belongs to ${owner}` : "exists, and is not this product's"}`,
    {
      field: 'specific.bucket',
      solutions: ['Choose another name.', ...(owner ? [] : [handOver])],
    },
  );
}

export async function createBucket(bucket: Bucket, subject: Subject): Promise<Tags> {
  const { region } = bucket;
  const location = document('CreateBucketConfiguration', [element('LocationConstraint', region)]);
  await bucket.send('PUT', {}, region === 'us-east-1' ? undefined : location).catch(async (error: unknown) => {
    // A request that S3 answers with a 5xx is sent again, and may have made the bucket the first time.
    if (!hasCode(error, 'BucketAlreadyOwnedByYou') || (await bucket.read('tagging')) !== undefined) throw error;
  });
  return writeTags(bucket, new Map([[OWNER, ownerOf(subject)]]));
}

/** Notes that the component holds this prefix, or none any more. */
export function setHolding(
  bucket: Bucket,
  tags: Tags,
  holding: { id: string; prefix: string | undefined },
): Promise<Tags> {
  const next = new Map(tags);
  // Not every server takes an empty value.
  if (holding.prefix === undefined) next.delete(HOLDER + digest(holding.id));
  else next.set(HOLDER + digest(holding.id), `/${holding.prefix}`);
  return writeTags(bucket, next);
}

/** The prefix that a component holds, if it does, and those that the others hold. */
export function holdingsIn(tags: Tags, id: string): { own: string | undefined; others: string[] } {
  const key = HOLDER + digest(id);
  const others = [...tags].flatMap(([name, value]) => (name.startsWith(HOLDER) && name !== key ? value.slice(1) : []));
  return { own: tags.get(key)?.slice(1), others };
}

export async function isVersioned(bucket: Bucket): Promise<boolean> {
  return textIn(readXml(await bucket.read('versioning')), 'Status') === 'Enabled';
}

export async function setVersioning(bucket: Bucket, isOn: boolean): Promise<void> {
  if ((await isVersioned(bucket)) === isOn) return;
  const status = element('Status', isOn ? 'Enabled' : 'Suspended');
  await bucket.send('PUT', { versioning: '' }, document('VersioningConfiguration', [status]));
}

async function writeTags(bucket: Bucket, tags: Tags): Promise<Tags> {
  const entries = [...tags].map(([key, value]) => element('Tag', [element('Key', key), element('Value', value)]));
  await bucket.send('PUT', { tagging: '' }, document('Tagging', [element('TagSet', entries)]));
  return tags;
}

function ownerOf({ product, environment = '' }: Subject): string {
  const owner = `${product.id}@${environment}`.toLowerCase();
  return /^[\w.:@-]{1,256}$/.test(owner) ? owner : digest(product.id, environment);
}
