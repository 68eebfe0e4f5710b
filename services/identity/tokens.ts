import { randomBytes } from 'node:crypto';
import { sha256 } from '../../clients/sha256.js';
import { InputError, NotFoundError, UnauthenticatedError } from '../../core/errors.js';
import { ADMINISTRATOR, shortRef } from '../../core/identity/names.js';
import { type Actor, authorize, isAllowed } from '../../core/identity/rights.js';
import type { NewToken, Token } from '../../core/identity/schemas.js';
import { parseDuration } from '../../core/quantities.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import type { Token as Row } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { pageOf, pageSize, uuidCursor } from '../paging.js';
import { endTokens } from './endTokens.js';

type Draft = Pick<Row, 'kind' | 'name' | 'subject' | 'createdBy' | 'expiresAt'> & {
  scope?: string[];
  parentId?: string;
};

const LONGEST_LIFE = 100 * 365 * 86_400_000;

/** Makes a token or a session, and gives its secret for the only time. */
export function issue(context: Context, draft: Draft): Promise<Token & { token: string }> {
  const { kind, name, subject, scope, createdBy, parentId } = draft;
  const token = (kind === 'session' ? '' : 'wbat-') + randomBytes(32).toString('base64url');
  return context.atomically(async (context) => {
    if (parentId !== undefined) await holdParent(context, parentId);
    const row = await context.db.token.create({ data: { ...draft, hash: sha256(token) } });
    const type = kind === 'session' ? 'session.started' : 'token.created';
    await appendEvent(context, { type, actor: createdBy, subject, data: { id: row.id, name, scope, parentId } });
    return { ...tokenOf(row), token };
  });
}

/** A revocation of the parent waits for this transaction, and then finds the new token too. */
async function holdParent({ db }: Context, id: string): Promise<void> {
  const held = await db.$executeRaw`SELECT FROM "Token" WHERE id = ${id}::uuid AND "revokedAt" IS NULL FOR SHARE`;
  if (held === 0) throw new UnauthenticatedError('The token is not valid');
}

/**
 * A token cannot make one that may do more, or that lives longer, than itself. A session is the person, so what they
 * make in it stands by itself.
 */
export function createToken(
  context: Context,
  actor: Actor,
  { name, service, ttl, ...request }: NewToken,
): Promise<Token> {
  authorize(actor, service === undefined ? 'tokens.own' : 'identity.manage');
  const { credential } = actor;
  if (actor.ref.startsWith('service:') || (service !== undefined && credential?.scope)) {
    throw new InputError('This token cannot make that one', {
      fix: 'Sign in as a person, with no limit on the scope.',
    });
  }
  const scope = request.scope ?? credential?.scope?.slice();
  if (credential?.scope)
    for (const permission of scope ?? []) if (!credential.scope.includes(permission)) authorize(actor, permission);

  const life = ttl === 'never' ? Infinity : parseDuration(ttl ?? '90d');
  if (!life || (life !== Infinity && life > LONGEST_LIFE))
    throw new InputError(`"${ttl ?? ''}" is no lifetime`, { fix: 'Write it like 30d, or "never".' });
  const end = Math.min(
    Date.now() + life,
    (credential?.kind !== 'session' && credential?.expiresAt?.getTime()) || Infinity,
  );
  const holder =
    service === undefined
      ? ({ kind: 'personal', subject: actor.ref } as const)
      : ({ kind: 'service', subject: `service:${service}` } as const);
  return issue(context, {
    ...holder,
    name,
    scope,
    createdBy: actor.ref,
    parentId: credential?.kind === 'session' ? undefined : credential?.id,
    expiresAt: end === Infinity ? null : new Date(end),
  });
}

/** One's own, or with `all` everybody's. Newest first. */
export async function listTokens(
  context: Context,
  actor: Actor,
  query: PageQuery & { all?: boolean },
): Promise<Page<Token>> {
  authorize(actor, query.all ? 'identity.manage' : 'tokens.own');
  const size = pageSize(context, query);
  const rows = await context.db.token.findMany({
    where: {
      kind: { in: ['personal', 'service', 'assistant'] },
      subject: query.all ? undefined : actor.ref,
      id: { lt: uuidCursor(query) },
    },
    orderBy: { id: 'desc' },
    take: size + 1,
  });
  return pageOf(rows, size, { item: tokenOf, cursor: ({ id }) => id });
}

/**
 * Ends a token and all that were made with it. Anyone may give up the credential that they came with. The data
 * folder's token can be revoked only once it has been replaced, which leaves those that were made with it.
 */
export function revokeToken(context: Context, actor: Actor, id: string): Promise<Token> {
  if (id !== actor.credential?.id || actor.credential.kind === 'jwt') authorize(actor, 'tokens.own');
  return context.atomically(async (context) => {
    const subject = isAllowed(actor, 'identity.manage') ? undefined : actor.ref;
    const row = await context.db.token.findFirst({
      where: { id, subject, NOT: { kind: 'admin', revokedAt: null } },
    });
    if (!row)
      throw new NotFoundError(`There is no token ${id} for you to revoke`, {
        fix: 'List them with: meshwright token list',
      });
    const alsoRevoked = await endTokens(context, id, { actor: actor.ref });
    return { ...tokenOf(row), status: 'revoked', alsoRevoked };
  });
}

/** Makes `token` an administrator's. It takes the place of any earlier token with the same name. */
export async function enrollAdminToken(context: Context, name: string, token: string): Promise<void> {
  const hash = sha256(token);
  await context.atomically(async ({ db }) => {
    await db.token.updateMany({
      where: { kind: 'admin', name, hash: { not: hash }, revokedAt: null },
      data: { revokedAt: new Date() },
    });
    await db.token.createMany({
      data: { kind: 'admin', hash, name, subject: shortRef(ADMINISTRATOR) },
      skipDuplicates: true,
    });
  });
}

function tokenOf(row: Row): Token {
  const { id, kind, name, subject, scope, createdBy, createdAt, expiresAt, revokedAt, parentId } = row;
  return {
    id,
    kind,
    parentId: parentId ?? undefined,
    name,
    subject,
    createdBy,
    status: revokedAt ? 'revoked' : expiresAt && expiresAt < new Date() ? 'expired' : 'active',
    scope: scope.length > 0 ? scope : undefined,
    createdAt: createdAt.toISOString(),
    expiresAt: expiresAt?.toISOString(),
  };
}
