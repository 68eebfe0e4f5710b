/** Our additions to the adapter protocol for reading data. */
import { type Static, Type } from 'typebox';

const Text = Type.String();

/** A user or a service who may read a port, by a grant of their own or through a group. Names are in lower case. */
export const Person = Type.Object({
  identity: Text,
  /** All that they are in, directly or not, whether or not it has a grant. */
  groups: Type.Array(Text),
  unmasked: Type.Boolean(),
});
export type Person = Static<typeof Person>;

/** What `updateacl` carries beside `refs`, for a component that has `people`. */
export const Audience = Type.Object({
  people: Type.Array(Person),
  /** Those of `refs` who see masked columns as they are. */
  unmasked: Type.Array(Text),
});
export type Audience = Static<typeof Audience>;

/** How somebody logs in to the engine behind a port. */
export const Credentials = Type.Object({
  technology: Type.String({ description: 'Such as PostgreSQL' }),
  url: Text,
  host: Text,
  port: Type.Integer(),
  database: Text,
  user: Text,
  password: Text,
  sessionToken: Type.Optional(Type.String({ description: 'Where the engine wants one beside the password' })),
  expiresAt: Type.String({ format: 'date-time' }),
  irrevocable: Type.Optional(Type.Boolean({ description: 'Whether nothing but its expiry can end it' })),
  examples: Type.Array(Type.Object({ name: Text, text: Text })),
});
export type Credentials = Static<typeof Credentials>;

export const QueryResult = Type.Object({
  columns: Type.Array(Type.Object({ name: Text, type: Text })),
  rows: Type.Array(Type.Array(Type.Union([Text, Type.Null()])), { description: 'Each value as the engine writes it' }),
  truncated: Type.Boolean({ description: 'Whether there was more than the limits allow' }),
});
export type QueryResult = Static<typeof QueryResult>;
