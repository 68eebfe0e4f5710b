import { Type } from 'typebox';
import { Applying, Change, ChangeSummary } from '../../../core/changes/schemas.js';
import { Name, Page, PageQuery, Uuid, Wait } from '../../../core/schemas.js';
import { getChange, listChanges, requestApply } from '../../../services/changes/changes.js';
import { route } from '../../route.js';

const ChangeRef = Type.Object({ id: Uuid, wait: Wait });

export const changeRoutes = [
  route('GET /changes', {
    summary: "List the changes that were applied to entities' files, newest first",
    needs: 'catalog.read',
    input: Type.Object({ ...PageQuery.properties, entity: Type.Optional(Name) }),
    reply: Page(ChangeSummary),
    handle: ({ context, actor, input }) => listChanges(context, actor, input),
  }),
  route('GET /changes/:id', {
    summary: 'Read a proposed change, with its diff',
    needs: 'catalog.read',
    input: ChangeRef,
    reply: Change,
    handle: ({ context, actor, input }) => getChange(context, actor, input),
  }),
  route('POST /changes/:id/apply', {
    summary: 'Commit a change, or open a pull request for it. If its files have changed since, that is a conflict',
    needs: 'catalog.read',
    costly: true,
    input: ChangeRef,
    body: Applying,
    reply: Change,
    handle: ({ context, actor, input, body }) => requestApply(context, actor, { ...input, ...body }),
  }),
];
