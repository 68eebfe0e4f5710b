/** Each port with readers has two statements in its bucket's policy. All other statements are left as they are. */
import { type Bucket, hasCode } from './connect.js';
import { digest, type Site } from './places.js';

type Many = string | string[];

export interface Statement {
  Sid?: string;
  Effect?: string;
  Principal?: Many | Record<string, Many>;
  Action?: Many;
  Resource?: Many;
  Condition?: object;
}

export interface Policy {
  Version: string;
  Statement: Statement[];
}

const OURS = 'Meshwright';
const OUR_SID = /^Meshwright[\da-f]{16}(?:Read|List)$/;
/** AWS shows a user or role that has been deleted by its unique id, and refuses a policy that still names that. */
const DELETED = /^A(?:IDA|ROA)[A-Z\d]{16,}$/;
const PARTITIONS = Object.entries({ 'cn-north': 'aws-cn', 'us-gov-': 'aws-us-gov', 'eusc-': 'aws-eusc' });
/** A statement whose Sid begins like this was added on purpose, and is no drift. */
export const ACCEPTED = 'Keep';

export async function readPolicy(bucket: Bucket): Promise<Policy> {
  const policy = JSON.parse((await bucket.read('policy')) ?? '{}') as Partial<Policy>;
  return { Version: '2012-10-17', ...policy, Statement: [policy.Statement ?? []].flat() };
}

/** Makes these principals the port's readers. */
export async function setReaders(bucket: Bucket, port: Site, readers: string[]): Promise<void> {
  const policy = await readPolicy(bucket);
  const own = statementsOf(policy, port.id);
  if (own.length === 0 && readers.length === 0) return;
  const others = policy.Statement.filter((statement) => !own.includes(statement)).flatMap(withoutDeleted);
  const write = (principals: string[]) =>
    writePolicy(bucket, { ...policy, Statement: others }, principals.length > 0 ? statementsFor(port, principals) : []);

  const wanted = [...new Set(readers)].filter((reader) => !DELETED.test(reader)).sort();
  await write(wanted).catch(async (error: unknown) => {
    // S3 refuses a whole policy for its size, or for one principal that does not exist. That must not hold up a revocation.
    const present = new Set(principalsIn(own).map((principal) => principal.toLowerCase()));
    const staying = wanted.filter((reader) => present.has(reader.toLowerCase()));
    const isRefused = hasCode(error, 'MalformedPolicy', 'PolicyTooLarge');
    if (isRefused && staying.length < Math.min(wanted.length, present.size)) await write(staying);
    throw error;
  });
}

async function writePolicy(bucket: Bucket, rest: Policy, added: Statement[]): Promise<void> {
  if (rest.Statement.length + added.length === 0) {
    await bucket.send('DELETE', { policy: '' });
    return;
  }
  const put = (statements: Statement[]) =>
    bucket.send('PUT', { policy: '' }, JSON.stringify({ ...rest, Statement: [...rest.Statement, ...statements] }));
  await put(added).catch(async (error: unknown) => {
    if (!hasCode(error, 'MalformedPolicy')) throw error;
    // SeaweedFS 4.18 takes only a bare list of principals, which S3 itself refuses.
    const bare = added.map((statement) => ({ ...statement, Principal: principalsIn([statement]) }));
    await put(bare).catch(() => {
      throw error;
    });
  });
}

/** Otherwise one port's deleted reader would block every change to the other ports of its bucket. */
function withoutDeleted(statement: Statement): Statement[] {
  const principals = principalsIn([statement]);
  const living = principals.filter((principal) => !DELETED.test(principal));
  if (!OUR_SID.test(statement.Sid ?? '') || living.length === principals.length) return [statement];
  return living.length > 0 ? [{ ...statement, Principal: { AWS: living } }] : [];
}

/** A policy can name only what lies in its own partition of AWS. */
function arnOf({ bucket, region }: Site): string {
  const [, partition = 'aws'] = PARTITIONS.find(([start]) => region.startsWith(start)) ?? [];
  return `arn:${partition}:s3:::${bucket}`;
}

export function statementsFor(port: Site, readers: string[]): Statement[] {
  const { id, prefix } = port;
  const whole = arnOf(port);
  const objects = `${arnOf(port)}/${prefix}*`;
  const allow = { Effect: 'Allow', Principal: { AWS: readers } };
  const within = prefix === '' ? {} : { Condition: { StringLike: { 's3:prefix': `${prefix}*` } } };
  return [
    { Sid: `${OURS}${digest(id)}Read`, ...allow, Action: 's3:GetObject', Resource: objects },
    // SeaweedFS checks a listing against the prefix as its resource, and S3 against the bucket.
    { Sid: `${OURS}${digest(id)}List`, ...allow, Action: 's3:ListBucket', Resource: [whole, objects], ...within },
  ];
}

export function statementsOf({ Statement }: Policy, id: string): Statement[] {
  return Statement.filter(({ Sid }) => Sid?.startsWith(OURS + digest(id)));
}

export function principalsIn(statements: Statement[]): string[] {
  const named = statements.flatMap(({ Principal = [] }) =>
    typeof Principal === 'string' ? Principal : Object.values(Principal).flat(),
  );
  return [...new Set(named)];
}

/** Statements that somebody else has added, and that may let others read objects of this place. */
export function strayStatements({ Statement }: Policy, site: Site): Statement[] {
  const place = `${arnOf(site)}/${site.prefix}`;
  // Only what stands before a pattern's first wildcard is compared, which errs on the side of reporting.
  const stemOf = (pattern: string) => pattern.replace(/[*?].*/s, '');
  const mayRead = (action: string) => 's3:getobjectversion'.startsWith(stemOf(action).toLowerCase());
  const mayReach = (resource: string) =>
    resource.startsWith(place) || (resource !== stemOf(resource) && place.startsWith(stemOf(resource)));

  return Statement.filter(({ Sid = '', Effect, Action = '*', Resource = '*' }) => {
    if (Effect !== 'Allow' || OUR_SID.test(Sid) || Sid.startsWith(ACCEPTED)) return false;
    return [Action].flat().some(mayRead) && [Resource].flat().some(mayReach);
  });
}
