import { Type } from 'typebox';
import { sha256 } from '../../clients/sha256.js';
import type { RowOf } from '../../core/checkRows.js';
import { UnauthenticatedError } from '../../core/errors.js';
import { type Actor, grantsOf, type Permission } from '../../core/identity/rights.js';
import { Prisma, TokenKind } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { PREPARED } from '../database/connect.js';
import { gather } from '../database/gather.js';
import { queryRows, Text, TextArray, Timestamp } from '../database/queryRows.js';
import { actorFor } from './actorFor.js';
import { guardianOf } from './guardianTokens.js';
import { SERVER, verifyJwt } from './jwts.js';
import { actorAt, RIGHTS_REVISION } from './knownActors.js';

const TokenRow = {
  id: Text,
  hash: Text,
  kind: Type.Enum(TokenKind),
  subject: Text,
  scope: TextArray,
  createdBy: Text,
  expiresAt: Type.Union([Timestamp, Type.Null()]),
  rights: Text,
};
type TokenRow = RowOf<typeof TokenRow>;

const FIX =
  'Run "meshwright login", or send "Authorization: Bearer TOKEN". An administrator\'s token is in the data folder.';

/** The token in an Authorization header. */
export function bearerIn(authorization = ''): string | undefined {
  return /^Bearer +(\S+)$/i.exec(authorization)?.[1];
}

/** `token` is one of ours, a JWT that we gave for one, a server token, or a guardian's. */
export async function authenticate(context: Context, token: string | undefined): Promise<Actor> {
  if (!token) throw new UnauthenticatedError('This needs a token', { fix: FIX });
  const actor =
    guardianOf(context, token) ??
    (await (token.includes('.') ? byJwt(context, token) : byHash(context, sha256(token))));
  if (!actor) throw new UnauthenticatedError('The token is not valid', { fix: FIX });
  return actor;
}

/** A JWT is worth only as much as the token that it was given for still is. */
async function byJwt(context: Context, jwt: string): Promise<Actor | undefined> {
  const claims = await verifyJwt(context, jwt);
  if (claims === SERVER) {
    const server = await actorFor(context, `service:${SERVER}`);
    return server && { ...server, grants: [...server.grants, { permissions: ['catalog.read', 'access.hooks'] }] };
  }
  const actor = claims && (await authenticateById(context, claims.tokenId, claims.scope));
  if (!claims || !actor?.credential) return undefined;
  return { ...actor, credential: { ...actor.credential, kind: 'jwt', expiresAt: claims.expiresAt } };
}

/** For a secret that stands for a token, and has been checked. `scope` narrows the token's own. */
export async function authenticateById(context: Context, id: string, scope?: Permission[]): Promise<Actor | undefined> {
  const [row] = await liveTokens(context, Prisma.sql`id = ${id}::uuid`);
  const actor = await byRow(context, row);
  if (!scope || !actor?.credential) return actor;
  return limited({ ...actor, credential: { ...actor.credential, scope } });
}

function liveTokens({ db }: Context, match: Prisma.Sql): Promise<TokenRow[]> {
  return queryRows(db, TokenRow)`
    ${PREPARED} SELECT id::text, hash, kind::text, subject, scope, "createdBy", "expiresAt", ${RIGHTS_REVISION} AS rights
    FROM "Token"
    WHERE ${match} AND "revokedAt" IS NULL AND ("expiresAt" IS NULL OR "expiresAt" > now())`;
}

/**
 * Requests that come together share their queries. Those start after they came, so a revocation still counts at once.
 * The next batch does not wait for the rights of this one.
 */
const byHash = gather(async (context, hashes: string[]) => {
  const rows = await liveTokens(context, Prisma.sql`hash = ANY(${[...new Set(hashes)]}::text[])`);
  const actors = new Map(rows.map((row) => [row.hash, byRow(context, row)]));
  return hashes.map((hash) => actors.get(hash));
});

async function byRow(context: Context, row: TokenRow | undefined): Promise<Actor | undefined> {
  const actor = row && (await actorAt(context, row.subject, row.rights));
  if (!row || !actor) return undefined;
  const { id, kind, expiresAt } = row;
  const scope = row.scope.length > 0 ? (row.scope as Permission[]) : undefined;
  return limited({
    ...actor,
    credential: { id, kind, expiresAt, scope },
    sponsor: kind === 'service' ? row.createdBy : undefined,
  });
}

function limited(actor: Actor): Actor {
  const scope = actor.credential?.scope;
  if (!scope) return actor;
  return {
    ...actor,
    grants: scope.flatMap((name) => grantsOf(actor, name).map((grant) => ({ ...grant, permissions: [name] }))),
  };
}
