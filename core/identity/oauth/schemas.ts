/** What the consent page sends, and what it gets back. */
import { type Static, Type } from 'typebox';
import { closed } from '../../schemas.js';
import { ASSISTANT_SCOPES } from './scopes.js';

const Text = Type.String();
const Scopes = Type.Array(Type.Enum(ASSISTANT_SCOPES));

export const AuthorizationQuery = Type.Object({
  request: Type.String({ maxLength: 8_000, description: 'The query that the client sent to /oauth/authorize' }),
});

export const ConsentOffer = Type.Object({
  client: Type.String({ description: 'What the client calls itself' }),
  publisher: Type.Optional(Type.String({ description: 'The host that describes the client, if one does' })),
  redirectHost: Text,
  isLocal: Type.Boolean({ description: "The answer goes to a program on the person's own computer" }),
  asked: Scopes,
  offered: Scopes,
  days: Type.Integer({ description: 'How long the consent lasts' }),
  fault: Type.Optional(Type.String({ description: 'Why the request can only be declined' })),
});
export type ConsentOffer = Static<typeof ConsentOffer>;

export const Consent = Type.Object(
  {
    ...AuthorizationQuery.properties,
    scope: Type.Array(Type.Enum(ASSISTANT_SCOPES), { description: 'With none, the request is declined' }),
  },
  closed,
);
export type Consent = Static<typeof Consent>;
