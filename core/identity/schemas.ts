/** What callers send to identity, and what they get back. */
import { type Static, Type } from 'typebox';
import { closed, EventSchema, Name, PageQuery, Time, Uuid } from '../schemas.js';
import { allPermissions } from './rights.js';

const Text = Type.String();
const Optional = Type.Optional(Text);
const Permissions = Type.Array(Type.Enum(allPermissions), { minItems: 1 });
const Slug = Type.String({ pattern: '^[a-z0-9][a-z0-9.-]{0,62}$' });

export const Me = Type.Object({
  ref: Text,
  name: Text,
  groups: Type.Array(Text),
  grants: Type.Array(
    Type.Object({
      permissions: Type.Union([Type.Literal('all'), Type.Array(Type.Enum(allPermissions))]),
      product: Optional,
      domain: Optional,
      environment: Optional,
      except: Type.Optional(Type.Array(Text)),
    }),
  ),
  scope: Type.Optional(Type.Array(Type.Enum(allPermissions), { description: 'What their token is limited to' })),
  products: Type.Array(Text, { description: 'Those that they own or develop, or hold a role on' }),
  environments: Type.Array(Text),
  csrfToken: Type.Optional(Type.String({ description: 'To be sent as X-CSRF-Token with each change by a session' })),
});
export type Me = Static<typeof Me>;

export const NewToken = Type.Object(
  {
    name: Name,
    service: Type.Optional(Slug),
    scope: Type.Optional(Permissions),
    ttl: Type.Optional(Type.String({ description: 'Such as 30d, or `never`. By default 90d' })),
  },
  closed,
);
export type NewToken = Static<typeof NewToken>;

export const Token = Type.Object({
  id: Uuid,
  status: Type.Enum(['active', 'expired', 'revoked']),
  kind: Type.String({ description: '`personal`, `service`, or `assistant` for a client of MCP' }),
  name: Text,
  subject: Text,
  scope: Type.Optional(Type.Array(Text)),
  createdBy: Text,
  createdAt: Time,
  expiresAt: Type.Optional(Time),
  parentId: Type.Optional(Type.String({ description: 'The token that it was made with, and is revoked with' })),
  alsoRevoked: Type.Optional(Type.Integer({ description: 'On a revoke: how many tokens ended with it' })),
  token: Type.Optional(Type.String({ description: 'Shown only when it is made' })),
});
export type Token = Static<typeof Token>;

export const RoleDefinition = Type.Object(
  {
    name: Slug,
    permissions: Permissions,
    replace: Type.Optional(Type.Boolean({ description: 'With `false`, a name that is taken is refused' })),
  },
  closed,
);
export type RoleDefinition = Static<typeof RoleDefinition>;

export const Role = Type.Object({
  id: Text,
  status: Type.Enum(['built-in', 'custom']),
  permissions: Type.Array(Text),
  holders: Type.Optional(Type.Integer({ description: 'How many users, groups and services have been granted it' })),
  isDefault: Type.Optional(Type.Boolean({ description: 'Everybody who signs in has it' })),
});
export type Role = Static<typeof Role>;

export const NewAssignment = Type.Object(
  {
    role: Name,
    subject: Name,
    domain: Type.Optional(Name),
    subdomains: Type.Optional(Type.Boolean({ description: 'Also on the domains beneath it, at any depth' })),
    product: Type.Optional(Name),
    environment: Type.Optional(Name),
  },
  closed,
);
export type NewAssignment = Static<typeof NewAssignment>;

export const Assignment = Type.Object({
  id: Uuid,
  status: Type.Literal('granted'),
  ...NewAssignment.properties,
  warnings: Type.Optional(
    Type.Array(Text, { description: 'Names that nothing has, and permissions that have no effect there' }),
  ),
});
export type Assignment = Static<typeof Assignment>;

export const Handover = Type.Object(
  { owner: Name, developers: Type.Optional(Name), domain: Type.Optional(Name) },
  closed,
);
export type Handover = Static<typeof Handover>;

export const Ownership = Type.Object({
  id: Text,
  status: Type.Enum(['owned', 'unowned', 'abandoned'], {
    description: '`abandoned` if its owner has been deactivated',
  }),
  owner: Optional,
  developers: Optional,
  domain: Optional,
});
export type Ownership = Static<typeof Ownership>;

export const AuditFilter = Type.Object({
  actor: Type.Optional(Name),
  type: Type.Optional(Type.String({ description: 'An event type, or its beginning' })),
  subject: Type.Optional(Type.String({ description: 'An id. That of a product finds its plans and deployments too' })),
  search: Type.Optional(
    Type.String({
      maxLength: 500,
      description: 'Part of the name or id of who acted or what it was done to, or of the type',
    }),
  ),
  withoutPlatform: Type.Optional(Type.Boolean({ description: 'Leaves out what Meshwright did by itself' })),
  outcome: Type.Optional(EventSchema.properties.outcome),
  since: Type.Optional(Time),
  until: Type.Optional(Time),
});
export const AuditEvent = Type.Object({
  ...EventSchema.properties,
  about: Type.Optional(
    Type.Object(
      { name: Optional, product: Optional, environment: Optional },
      { description: 'What the subject is, as far as this event or its first one says' },
    ),
  ),
});
export type AuditEvent = Static<typeof AuditEvent>;

export const AuditQuery = Type.Object({ ...AuditFilter.properties, ...PageQuery.properties });
export type AuditQuery = Static<typeof AuditQuery>;
