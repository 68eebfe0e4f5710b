import { Type } from 'typebox';
import { principalOf } from '../../../core/identity/names.js';
import { authenticate } from '../../../services/identity/authenticate.js';
import { issueJwt, publicKeys } from '../../../services/identity/jwts.js';
import { route } from '../../route.js';

const wishes = {
  duration_seconds: Type.Optional(Type.Integer({ minimum: 1 })),
  scope: Type.Optional(Type.String({ maxLength: 2000 })),
};

export const authRoutes = [
  route('POST /api/auth/access-tokens/jwt', {
    summary: 'Exchange a token for a JWT',
    needs: 'nothing',
    costly: true,
    body: Type.Object({ access_token: Type.String(), ...wishes }),
    async handle({ context, body: { access_token: token, duration_seconds: seconds, scope } }) {
      return { jwt: await issueJwt(context, await authenticate(context, token), { seconds, scope }) };
    },
  }),
  route('POST /api/auth/session-tokens/jwt', {
    summary: 'Get a JWT for the caller',
    needs: 'sign-in',
    costly: true,
    body: Type.Object(wishes),
    handle: async ({ context, actor, body }) => ({
      jwt: await issueJwt(context, actor, { seconds: body.duration_seconds, scope: body.scope }),
    }),
  }),
  route('GET /api/auth/v1/userinfo', {
    summary: 'Read who the caller is',
    needs: 'sign-in',
    handle: ({ actor: { ref, groups = [] } }) =>
      Promise.resolve({ claims: { sub: principalOf(ref), ent: [ref, ...groups].map(principalOf) } }),
  }),
  route('GET /api/auth/.well-known/jwks.json', {
    summary: 'Read the keys that verify our JWTs',
    needs: 'nothing',
    handle: async ({ context }) => ({ keys: await publicKeys(context) }),
  }),
];
