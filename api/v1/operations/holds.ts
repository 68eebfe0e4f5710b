import { Type } from 'typebox';
import { Hold, HoldQueue, NewHold } from '../../../core/operations/schemas.js';
import { closed, Page, Uuid } from '../../../core/schemas.js';
import { getHoldQueue, listHolds, placeHold, releaseHold } from '../../../services/operations/holds.js';
import { route } from '../../route.js';

export const holdRoutes = [
  route('POST /holds', {
    summary: 'Freeze an environment, or pause an adapter. Work queues until the hold is released',
    needs: 'operations.manage',
    body: NewHold,
    reply: Hold,
    status: 201,
    startsWork: true,
    handle: ({ context, actor, body, rowId }) => placeHold(context, actor, rowId, body),
  }),
  route('GET /holds', {
    summary: 'List the holds that stand. It takes adapters.read or operations.manage',
    needs: 'sign-in',
    reply: Page(Hold),
    handle: async ({ context, actor }) => ({ items: await listHolds(context, actor) }),
  }),
  route('GET /holds/:id', {
    summary: 'Read a hold, with the calls that wait for it',
    needs: 'operations.manage',
    input: Type.Object({ id: Uuid }),
    reply: HoldQueue,
    handle: ({ context, actor, input }) => getHoldQueue(context, actor, input.id),
  }),
  route('POST /holds/:id/release', {
    summary: 'Let the waiting calls go. After a restore, it needs the `digest` of those that you have seen',
    needs: 'operations.manage',
    input: Type.Object({ id: Uuid }),
    body: Type.Object({ digest: Type.Optional(Type.String()) }, closed),
    reply: HoldQueue,
    handle: ({ context, actor, input, body }) => releaseHold(context, actor, { ...input, ...body }),
  }),
];
