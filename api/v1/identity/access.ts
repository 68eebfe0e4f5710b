import { Type } from 'typebox';
import {
  Assignment,
  AuditFilter,
  AuditQuery,
  Handover,
  NewAssignment,
  NewToken,
  Ownership,
  Role,
  RoleDefinition,
  Token,
} from '../../../core/identity/schemas.js';
import { closed, EventSchema, Name, Page, PageQuery, Uuid } from '../../../core/schemas.js';
import { exportAudit, listAudit } from '../../../services/events/audit.js';
import { rotateSigningKey } from '../../../services/identity/jwts.js';
import { getOwnership, handOver } from '../../../services/identity/ownership.js';
import {
  defineRole,
  deleteRole,
  grantRole,
  listAssignments,
  listRoles,
  revokeRole,
} from '../../../services/identity/roles.js';
import { createToken, listTokens, revokeToken } from '../../../services/identity/tokens.js';
import { Download, route } from '../../route.js';

const ById = Type.Object({ id: Uuid });

export const accessRoutes = [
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
    summary: 'Revoke a token, and the JWTs that were given for it',
    needs: 'tokens.own',
    input: ById,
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

  route('GET /roles', {
    summary: 'List roles',
    needs: 'identity.manage',
    reply: Page(Role),
    handle: async ({ context, actor }) => ({ items: await listRoles(context, actor) }),
  }),
  route('POST /roles', {
    summary: 'Define a custom role, or change it',
    needs: 'identity.manage',
    body: RoleDefinition,
    reply: Role,
    handle: ({ context, actor, body }) => defineRole(context, actor, body),
  }),
  route('DELETE /roles/:name', {
    summary: 'Delete a custom role, with its assignments',
    needs: 'identity.manage',
    input: Type.Object({ name: Name }),
    status: 204,
    handle: ({ context, actor, input }) => deleteRole(context, actor, input.name),
  }),
  route('GET /role-assignments', {
    summary: 'List who has been granted which role',
    needs: 'identity.manage',
    input: PageQuery,
    reply: Page(Assignment),
    handle: ({ context, actor, input }) => listAssignments(context, actor, input),
  }),
  route('POST /role-assignments', {
    summary: 'Grant a role',
    needs: 'identity.manage',
    body: NewAssignment,
    reply: Assignment,
    status: 201,
    handle: ({ context, actor, body }) => grantRole(context, actor, body),
  }),
  route('DELETE /role-assignments/:id', {
    summary: 'Take a role away',
    needs: 'identity.manage',
    input: ById,
    status: 204,
    handle: ({ context, actor, input }) => revokeRole(context, actor, input.id),
  }),

  route('GET /products/:product/owner', {
    summary: 'Read whose a product is',
    needs: 'catalog.read',
    input: Type.Object({ product: Name }),
    reply: Ownership,
    handle: ({ context, actor, input }) => getOwnership(context, actor, input.product),
  }),
  route('PUT /products/:product/owner', {
    summary: 'Hand a product over',
    needs: 'products.hand-over',
    input: Type.Object({ product: Name }),
    body: Handover,
    reply: Ownership,
    handle: ({ context, actor, input, body }) => handOver(context, actor, input.product, body),
  }),

  route('GET /audit', {
    summary: 'Read the audit trail, newest first',
    needs: 'events.read',
    input: AuditQuery,
    reply: Page(EventSchema),
    handle: ({ context, actor, input }) => listAudit(context, actor, input),
  }),
  route('GET /audit/export', {
    summary: 'Download the audit trail as CSV, or as lines of JSON',
    needs: 'events.read',
    costly: true,
    input: Type.Object({ ...AuditFilter.properties, format: Type.Optional(Type.Enum(['csv', 'jsonl'])) }),
    async handle({ context, actor, input }) {
      const [name, type] =
        input.format === 'jsonl' ? ['audit.jsonl', 'application/x-ndjson'] : ['audit.csv', 'text/csv; charset=utf-8'];
      return new Download(name, type, await exportAudit(context, actor, input));
    },
  }),
];
