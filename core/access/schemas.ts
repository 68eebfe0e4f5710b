/** What callers send to access control, and what they get back. */
import { type Static, Type } from 'typebox';
import { closed, Name, PageQuery, Time, Uuid } from '../schemas.js';

const Text = Type.String();
const Maybe = Type.Optional(Text);
const Bag = Type.Record(Text, Type.Unknown());
export const Note = Type.Optional(Type.String({ maxLength: 2000 }));
const Ttl = Type.Optional(
  Type.String({ description: 'Such as `30d`, counted from the approval. Without it, there is no end' }),
);

export const NewAccessRequest = Type.Object(
  {
    target: Type.String({ minLength: 1, maxLength: 500, description: 'The id of a shoppable product or component' }),
    environment: Name,
    identities: Type.Optional(
      Type.Array(Name, { maxItems: 100, description: "Users, groups or products' ids. By default, you" }),
    ),
    reason: Note,
    ttl: Ttl,
    unmasked: Type.Optional(Type.Boolean({ description: 'Asks to see masked columns as they are' })),
    answers: Type.Optional(Type.Record(Text, Type.Unknown(), { description: "To the form's other fields" })),
  },
  closed,
);
export type NewAccessRequest = Static<typeof NewAccessRequest>;

export const Extension = Type.Object({ ttl: Ttl, reason: Note }, closed);
export type Extension = Static<typeof Extension>;

export const AccessForm = Type.Object({
  ports: Type.Array(Type.Object({ id: Text, name: Text, masked: Type.Array(Text) })),
  pages: Type.Array(Bag),
  descriptor: Bag,
  speaksForAll: Type.Boolean({ description: 'Whether you may ask on behalf of anybody' }),
  maxTtl: Maybe,
});
export type AccessForm = Static<typeof AccessForm>;

const GRANT_STATUSES = ['granting', 'active', 'revoking', 'revoked', 'expired', 'failed'] as const;

export const Grant = Type.Object({
  id: Uuid,
  status: Type.Enum(GRANT_STATUSES),
  identity: Text,
  port: Text,
  product: Text,
  environment: Text,
  reason: Text,
  source: Type.Enum(['request', 'adapter', 'updateacl', 'import', 'team']),
  unmasked: Type.Boolean(),
  locked: Type.Boolean(),
  requestId: Type.Optional(Uuid),
  approvedBy: Type.Array(Text),
  selfApproved: Type.Boolean(),
  startedAt: Type.Optional(Time),
  expiresAt: Type.Optional(Time),
  endedAt: Type.Optional(Time),
  endedBy: Maybe,
  note: Type.Optional(
    Type.String({ description: 'Why it ended or failed, or why the adapter has not confirmed it yet' }),
  ),
});
export type Grant = Static<typeof Grant>;

export const GrantFilter = Type.Object({
  target: Type.Optional(Type.String({ description: 'A product or a component, with all beneath it' })),
  environment: Type.Optional(Name),
  identity: Type.Optional(Name),
  mine: Type.Optional(Type.Boolean({ description: 'Only yours, and those of your groups' })),
  at: Type.Optional(
    Type.String({ format: 'date-time', description: 'Who could read then. Without it, who can or soon will' }),
  ),
  all: Type.Optional(Type.Boolean({ description: 'Those that have ended too' })),
});
export const GrantQuery = Type.Object({ ...GrantFilter.properties, ...PageQuery.properties });
export type GrantQuery = Static<typeof GrantQuery>;

const Hook = Type.Object({
  id: Uuid,
  name: Type.String({ description: "`owner`, or a service's host" }),
  status: Type.Enum(['waiting', 'approved', 'rejected', 'timed-out', 'failed', 'skipped']),
  by: Maybe,
  note: Maybe,
  info: Bag,
  deadline: Time,
});

export const AccessRequest = Type.Object({
  id: Uuid,
  status: Type.Enum(['pending', 'approved', 'rejected', 'timed-out', 'cancelled', ...GRANT_STATUSES], {
    description: 'Once it is approved, that of its grants',
  }),
  note: Maybe,
  warnings: Type.Optional(
    Type.Array(Text, {
      description: 'Such as of an identity that nobody knows. Of lists, only those of waiting requests have them',
    }),
  ),
  unmasked: Type.Boolean(),
  target: Text,
  targetName: Text,
  product: Text,
  environment: Text,
  reason: Text,
  ttl: Maybe,
  createdBy: Text,
  ports: Type.Array(Text),
  identities: Type.Array(Text),
  consumers: Type.Array(Text),
  displayFields: Type.Array(
    Type.Object({
      title: Text,
      text: Text,
      attachment: Type.Optional(Type.String({ description: 'The field whose file can be downloaded' })),
    }),
  ),
  selfApproved: Type.Boolean(),
  hooks: Type.Array(Hook),
  grants: Type.Array(Grant),
  createdAt: Time,
});
export type AccessRequest = Static<typeof AccessRequest>;

export const RequestQuery = Type.Object({
  ...PageQuery.properties,
  product: Type.Optional(Name),
  environment: Type.Optional(Name),
  mine: Type.Optional(Type.Boolean({ description: 'Only those by you, for you or for your groups' })),
  waiting: Type.Optional(Type.Boolean({ description: 'Only those that you could decide now' })),
});
export type RequestQuery = Static<typeof RequestQuery>;

export const Deputy = Type.Object({
  id: Text,
  status: Type.Literal('deputy'),
  until: Type.Optional(Time),
  namedBy: Text,
});
export type Deputy = Static<typeof Deputy>;
