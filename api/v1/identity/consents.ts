import { Type } from 'typebox';
import { AuthorizationQuery, Consent, ConsentOffer } from '../../../core/identity/oauth/schemas.js';
import { answerConsent, offerConsent } from '../../../services/identity/oauth/consent.js';
import { originOf } from '../../auth/actorOf.js';
import { route } from '../../route.js';

export const consentRoutes = [
  route('POST /consents/preview', {
    summary: 'Read what an AI assistant asks for. Only for a browser',
    needs: 'tokens.own',
    costly: true,
    body: AuthorizationQuery,
    reply: ConsentOffer,
    handle: ({ context, actor, body, request }) =>
      offerConsent(context, actor, { ...body, origin: originOf(context, request) }),
  }),
  route('POST /consents', {
    summary: 'Let an AI assistant act as you, or decline. Only for a browser',
    needs: 'tokens.own',
    costly: true,
    body: Consent,
    reply: Type.Object({ url: Type.String({ description: 'Where the browser takes the answer' }) }),
    handle: async ({ context, actor, body, request }) => ({
      url: await answerConsent(context, actor, { ...body, origin: originOf(context, request) }),
    }),
  }),
];
