import { Type } from 'typebox';
import {
  AccessForm,
  AccessRequest,
  Extension,
  NewAccessRequest,
  Note,
  RequestQuery,
} from '../../../core/access/schemas.js';
import { ListingRef } from '../../../core/marketplace/schemas.js';
import { closed, Name, Page, Uuid, Wait } from '../../../core/schemas.js';
import { getAccessForm } from '../../../services/access/accessForm.js';
import { reviewRequest, withdrawRequest } from '../../../services/access/decisions.js';
import { readAttachment } from '../../../services/access/readAttachment.js';
import { extendAccess, requestAccess } from '../../../services/access/requestAccess.js';
import { revokeRequest } from '../../../services/access/revoke.js';
import { getRequest, listRequests } from '../../../services/grants/readAccess.js';
import { Download, route } from '../../route.js';

const ById = Type.Object({ id: Uuid, wait: Wait });

function withNoteOfRepeat(request: AccessRequest, rowId: string): AccessRequest {
  if (request.id === rowId) return request;
  const repeat = 'This has been asked for already, so nothing new was sent. To change its reason, withdraw it first.';
  return { ...request, warnings: [repeat, ...(request.warnings ?? [])] };
}

export const requestRoutes = [
  route('GET /listings/:environment/:id/access-form', {
    summary: 'Read the form for a request, and the ports that it would cover',
    needs: 'access.request',
    input: ListingRef,
    reply: AccessForm,
    handle: ({ context, actor, input }) => getAccessForm(context, actor, input),
  }),
  route('POST /access-requests', {
    summary: 'Ask for access',
    needs: 'access.request',
    costly: true,
    input: Type.Object({ wait: Wait }),
    body: NewAccessRequest,
    reply: AccessRequest,
    status: 201,
    startsWork: true,
    async handle({ context, actor, input, body, rowId }) {
      const id = await requestAccess(context, actor, rowId, body);
      return withNoteOfRepeat(await getRequest(context, actor, { id, ...input }), rowId);
    },
  }),
  route('GET /access-requests', {
    summary: 'List access requests, newest first',
    needs: 'access.request',
    input: RequestQuery,
    reply: Page(AccessRequest),
    handle: ({ context, actor, input }) => listRequests(context, actor, input),
  }),
  route('GET /access-requests/:id', {
    summary: 'Read an access request, with its hooks and its grants',
    needs: 'access.request',
    input: ById,
    reply: AccessRequest,
    handle: ({ context, actor, input }) => getRequest(context, actor, input),
  }),
  route('GET /access-requests/:id/attachments/:field', {
    summary: 'Download a file that was sent with an access request',
    needs: 'access.request',
    input: Type.Object({ id: Uuid, field: Name }),
    async handle({ context, actor, input }) {
      const { name, content } = await readAttachment(context, actor, input);
      return new Download(name, 'application/octet-stream', content);
    },
  }),
  route('POST /access-requests/:id/review', {
    summary: 'Approve or reject a request, as its owner',
    needs: 'access.approve',
    input: ById,
    body: Type.Object({ approve: Type.Boolean(), note: Note }, closed),
    reply: AccessRequest,
    async handle({ context, actor, input, body }) {
      await reviewRequest(context, actor, { id: input.id, ...body });
      return getRequest(context, actor, input);
    },
  }),
  route('POST /access-requests/:id/cancel', {
    summary: 'Withdraw a pending request',
    needs: 'access.request',
    input: ById,
    reply: AccessRequest,
    async handle({ context, actor, input }) {
      await withdrawRequest(context, actor, input.id);
      return getRequest(context, actor, input);
    },
  }),
  route('POST /access-requests/:id/revoke', {
    summary: "Revoke all of a request's grants",
    needs: 'access.request',
    input: ById,
    body: Type.Object({ note: Note }, closed),
    reply: AccessRequest,
    async handle({ context, actor, input, body }) {
      await revokeRequest(context, actor, { id: input.id, ...body });
      return getRequest(context, actor, input);
    },
  }),
  route('POST /access-requests/:id/extensions', {
    summary: 'Ask for the same access again, as a new request',
    needs: 'access.request',
    costly: true,
    input: ById,
    body: Extension,
    reply: AccessRequest,
    status: 201,
    startsWork: true,
    async handle({ context, actor, input: { id: of, wait }, body, rowId }) {
      const id = await extendAccess(context, actor, rowId, { of, ...body });
      return withNoteOfRepeat(await getRequest(context, actor, { id, wait }), rowId);
    },
  }),
];
