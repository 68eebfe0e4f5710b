import { Type } from 'typebox';
import { NewToken, Token } from '../../../core/identity/schemas.js';
import { closed, Page, PageQuery, Uuid } from '../../../core/schemas.js';
import { rotateSigningKey } from '../../../services/identity/jwts.js';
import { createToken, listTokens, revokeToken } from '../../../services/identity/tokens.js';
import { route } from '../../route.js';

export const tokenRoutes = [
  route('GET /tokens', {
    summary: "List your tokens, or everybody's",
    needs: 'tokens.own',
    input: Type.Object({ all: Type.Optional(Type.Boolean()), ...PageQuery.properties }),
    reply: Page(Token),
    handle: ({ context, actor, input }) => listTokens(context, actor, input),
  }),
  route('POST /tokens', {
    summary: 'Make a token for yourself, or for a service',
    needs: 'tokens.own',
    costly: true,
    body: NewToken,
    reply: Token,
    status: 201,
    handle: ({ context, actor, body }) => createToken(context, actor, body),
  }),
  route('DELETE /tokens/:id', {
    summary: 'Revoke a token, and the tokens and JWTs that were made with it',
    needs: 'tokens.own',
    input: Type.Object({ id: Uuid }),
    reply: Token,
    handle: ({ context, actor, input }) => revokeToken(context, actor, input.id),
  }),
  route('POST /signing-keys', {
    summary: 'Sign JWTs with a new key from now on',
    needs: 'identity.manage',
    body: Type.Object(
      { revoke: Type.Optional(Type.Boolean({ description: "End the old keys' JWTs at once" })) },
      closed,
    ),
    reply: Type.Object({ id: Uuid, status: Type.Literal('active') }),
    status: 201,
    handle: ({ context, actor, body }) => rotateSigningKey(context, actor, body),
  }),
];
