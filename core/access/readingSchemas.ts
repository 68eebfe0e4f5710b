/** What callers send to reach data and to ask who has reached it, and what they get back. */
import { type Static, Type } from 'typebox';
import { closed, Name, PageQuery, Time, Uuid } from '../schemas.js';
import { Credentials } from './protocol.js';
import { AccessRequest, Grant } from './schemas.js';

const Text = Type.String();
const Maybe = Type.Optional(Text);
const MaybeTime = Type.Optional(Time);

export const PortRef = Type.Object({
  environment: Name,
  id: Type.String({ minLength: 1, maxLength: 500, description: "An output port's id" }),
});
export type PortRef = Static<typeof PortRef>;

/** One identity's access to one port, as a whole. */
export const PortAccess = Type.Object({
  port: Text,
  product: Text,
  environment: Text,
  identity: Text,
  status: Type.Enum(['none', 'pending', 'granting', 'active', 'revoking']),
  until: Type.Optional(
    Type.String({ format: 'date-time', description: 'When the last grant ends, if all have an end' }),
  ),
  unmasked: Type.Boolean(),
  masked: Type.Array(Text, { description: "The port's masked columns" }),
  rowsFor: Type.Optional(Type.Array(Text, { description: 'If the port has row rules: those whom they name' })),
  seesRows: Type.Boolean({ description: 'False if the port has row rules, and none names the identity' }),
  grants: Type.Array(Grant, { description: "Its own, and its groups'" }),
  pending: Type.Array(AccessRequest),
  offers: Type.Object({ connect: Type.Boolean(), query: Type.Boolean() }),
});
export type PortAccess = Static<typeof PortAccess>;

export const Login = Type.Object({
  id: Uuid,
  status: Type.Enum(['active', 'revoking', 'revoked', 'expired']),
  identity: Text,
  user: Maybe,
  askedFor: Type.String({ description: 'The port on which it was made' }),
  environment: Text,
  createdAt: Time,
  expiresAt: Time,
  note: Type.Optional(Type.String({ description: 'Why its end is not confirmed yet' })),
});
export type Login = Static<typeof Login>;

export const Connection = Type.Object({ id: Uuid, status: Type.Literal('active'), ...Credentials.properties });
export type Connection = Static<typeof Connection>;

export const NewQuery = Type.Object(
  {
    sql: Type.String({ minLength: 1, maxLength: 100_000, description: "One SELECT. The port's view has a bare name" }),
    limit: Type.Optional(Type.Integer({ minimum: 1, description: 'The most rows to return' })),
  },
  closed,
);
export type NewQuery = Static<typeof NewQuery>;

export const Usage = Type.Object({
  since: Time,
  people: Type.Array(
    Type.Object({
      identity: Text,
      queries: Type.Integer(),
      lastQueryAt: MaybeTime,
      hasLogin: Type.Boolean({ description: 'Whether they have held a login that could read it' }),
    }),
  ),
  unused: Type.Array(Grant, { description: 'Older grants whose people have neither queried it nor held a login' }),
});
export type Usage = Static<typeof Usage>;

export const ReaderFilter = Type.Object({
  target: Type.Optional(Type.String({ description: 'A product or a component, with all beneath it' })),
  environment: Type.Optional(Name),
  identity: Type.Optional(Name),
  from: Type.String({ format: 'date-time' }),
  to: Type.Optional(Type.String({ format: 'date-time', description: 'By default, now' })),
});
export type ReaderFilter = Static<typeof ReaderFilter>;
export const ReaderQuery = Type.Object({ ...ReaderFilter.properties, ...PageQuery.properties });
export type ReaderQuery = Static<typeof ReaderQuery>;

/** A time in which somebody could read a port. */
export const Reader = Type.Object({
  identity: Type.String({ description: "A user, a service, a group, or a product's id" }),
  through: Type.Optional(Type.String({ description: 'The group whose grant let them in' })),
  port: Text,
  product: Text,
  environment: Text,
  startedAt: Time,
  endedAt: MaybeTime,
  unmasked: Type.Boolean(),
  source: Type.Enum([...Grant.properties.source.enum, 'descriptor']),
  reason: Text,
  approvedBy: Type.Array(Text),
  requestId: Type.Optional(Uuid),
});
export type Reader = Static<typeof Reader>;
