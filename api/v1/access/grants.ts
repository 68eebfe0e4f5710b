import { Type } from 'typebox';
import { accessCsv } from '../../../core/access/accessCsv.js';
import { Deputy, Grant, GrantFilter, GrantQuery, Note } from '../../../core/access/schemas.js';
import { allItems } from '../../../core/allItems.js';
import { closed, Name, Page, Uuid, Wait } from '../../../core/schemas.js';
import { dismissDeputy, listDeputies, nameDeputy } from '../../../services/access/deputies.js';
import { revokeGrant } from '../../../services/access/revoke.js';
import { listGrants } from '../../../services/grants/readAccess.js';
import { Download, route } from '../../route.js';

const DeputyRef = Type.Object({ product: Name, subject: Name });

export const grantRoutes = [
  route('GET /grants', {
    summary: 'List who can read, why, and who approved it: now, or at a time in the past',
    needs: 'access.request',
    input: GrantQuery,
    reply: Page(Grant),
    handle: ({ context, actor, input }) => listGrants(context, actor, input),
  }),
  route('GET /grants/export', {
    summary: 'Download the same as CSV',
    needs: 'access.request',
    costly: true,
    input: GrantFilter,
    async handle({ context, actor, input }) {
      const grants = await allItems((cursor) =>
        listGrants(context, actor, { ...input, cursor, limit: context.settings.limits.pageSize }),
      );
      return new Download('access.csv', 'text/csv; charset=utf-8', accessCsv(grants));
    },
  }),
  route('POST /grants/:id/revoke', {
    summary: 'Revoke one grant',
    needs: 'access.request',
    input: Type.Object({ id: Uuid, wait: Wait }),
    body: Type.Object({ note: Note }, closed),
    reply: Grant,
    handle: ({ context, actor, input, body }) => revokeGrant(context, actor, { ...input, ...body }),
  }),
  route('GET /products/:product/deputies', {
    summary: "List who decides on access in the owner's place",
    needs: 'catalog.read',
    input: Type.Object({ product: Name }),
    reply: Page(Deputy),
    handle: async ({ context, actor, input }) => ({ items: await listDeputies(context, actor, input.product) }),
  }),
  route('PUT /products/:product/deputies/:subject', {
    summary: 'Name a deputy',
    needs: 'access.manage',
    input: DeputyRef,
    body: Type.Object({ ttl: Type.Optional(Type.String()) }, closed),
    reply: Deputy,
    handle: ({ context, actor, input, body }) => nameDeputy(context, actor, { ...input, ...body }),
  }),
  route('DELETE /products/:product/deputies/:subject', {
    summary: 'Dismiss a deputy',
    needs: 'access.manage',
    input: DeputyRef,
    status: 204,
    handle: ({ context, actor, input }) => dismissDeputy(context, actor, input),
  }),
];
