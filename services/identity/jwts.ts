import { decodeProtectedHeader, exportJWK, generateKeyPair, type JWK, jwtVerify, SignJWT } from 'jose';
import { InputError } from '../../core/errors.js';
import { principalOf } from '../../core/identity/names.js';
import { type Actor, allPermissions, authorize, type Permission } from '../../core/identity/rights.js';
import type { SigningKey } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { appendEvent } from '../events/events.js';

export const SERVER = 'backstage-server';

const ALGORITHM = 'ES256';
const ISSUER = 'meshwright';
const USUAL_SECONDS = 300;
const MOST_SECONDS = 86_400;

/** Those words of `scope` that are permissions limit the JWT. Others, such as Witboost's `service:…`, are only carried. */
export async function issueJwt(
  context: Context,
  { ref, credential }: Actor,
  request: { seconds?: number; scope?: string },
): Promise<string> {
  if (!credential) throw new InputError('A server token cannot be exchanged', { fix: 'Use it as it is.' });
  const left = Math.min(MOST_SECONDS, Math.floor(((credential.expiresAt?.getTime() ?? Infinity) - Date.now()) / 1000));
  const { seconds = Math.min(USUAL_SECONDS, left), scope = '' } = request;
  if (seconds > left) {
    throw new InputError('A JWT cannot outlive its token, nor last more than a day', {
      fix: `Ask for at most ${left} seconds.`,
    });
  }
  const asked = allPermissions.filter((permission) => scope.split(' ').includes(permission));
  const limit = asked.length > 0 ? asked.filter((it) => credential.scope?.includes(it) ?? true) : credential.scope;

  const key =
    (await context.db.signingKey.findFirst({ where: { retiredAt: null }, orderBy: { id: 'desc' } })) ??
    (await addKey(context));
  return new SignJWT({ scope, tid: credential.id, limit })
    .setProtectedHeader({ alg: ALGORITHM, kid: key.id })
    .setIssuer(ISSUER)
    .setSubject(principalOf(ref))
    .setIssuedAt()
    .setExpirationTime(`${seconds}s`)
    .sign(JSON.parse(context.keyring.open(key.sealedKey)) as JWK);
}

export async function verifyJwt(
  context: Context,
  jwt: string,
): Promise<{ tokenId: string; expiresAt: Date; scope?: Permission[] } | typeof SERVER | undefined> {
  const header = await Promise.resolve(jwt)
    .then(decodeProtectedHeader)
    .catch(() => undefined);
  if (header?.alg === 'HS256') {
    const options = { algorithms: ['HS256'], subject: SERVER, requiredClaims: ['exp'] };
    const tries = context.settings.auth.serverKeys.map((key) => jwtVerify(jwt, key, options));
    return Promise.any(tries).then(
      () => SERVER,
      () => undefined,
    );
  }
  const key = header && (await publicKeys(context)).find(({ kid }) => kid === header.kid);
  const options = { algorithms: [ALGORITHM], issuer: ISSUER };
  const result =
    key && (await jwtVerify<{ tid: string; limit?: Permission[] }>(jwt, key, options).catch(() => undefined));
  return (
    result && {
      tokenId: result.payload.tid,
      expiresAt: new Date((result.payload.exp ?? 0) * 1000),
      scope: result.payload.limit,
    }
  );
}

export async function publicKeys({ db }: Context): Promise<JWK[]> {
  const where = { OR: [{ retiredAt: null }, { retiredAt: { gt: new Date(Date.now() - MOST_SECONDS * 1000) } }] };
  return (await db.signingKey.findMany({ where })).map(({ id, publicKey }) => ({
    ...(publicKey as JWK),
    kid: id,
    alg: ALGORITHM,
    use: 'sig',
  }));
}

/** JWTs of the old keys live out their time, unless `revoke` ends them now. */
export function rotateSigningKey(
  context: Context,
  actor: Actor,
  { revoke = false }: { revoke?: boolean },
): Promise<{ id: string; status: 'active' }> {
  authorize(actor, 'identity.manage');
  return context.atomically(async (context) => {
    if (revoke) await context.db.signingKey.deleteMany();
    await context.db.signingKey.updateMany({ where: { retiredAt: null }, data: { retiredAt: new Date() } });
    const { id } = await addKey(context);
    await appendEvent(context, { type: 'signing-key.rotated', actor: actor.ref, subject: id, data: { revoke } });
    return { id, status: 'active' };
  });
}

async function addKey({ db, keyring }: Context): Promise<SigningKey> {
  const pair = await generateKeyPair(ALGORITHM, { extractable: true });
  const publicKey = await exportJWK(pair.publicKey);
  const privateKey = await exportJWK(pair.privateKey);
  return db.signingKey.create({
    data: { publicKey: toJson(publicKey), sealedKey: keyring.seal(JSON.stringify(privateKey)) },
  });
}
