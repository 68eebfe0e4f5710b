import { Type } from 'typebox';
import { Change } from '../../../core/changes/schemas.js';
import { EditForm, EditRequest, TypeEdit } from '../../../core/edits/schemas.js';
import { Name } from '../../../core/schemas.js';
import { Upkeep } from '../../../core/upgrades/schemas.js';
import { editEntity, getEditForm } from '../../../services/edits/editEntity.js';
import { editType } from '../../../services/types/editType.js';
import { getUpkeep } from '../../../services/upgrades/instances.js';
import { route } from '../../route.js';

const EntityRef = Type.Object({ ref: Name });

export const editRoutes = [
  route('GET /entities/:ref/upkeep', {
    summary: 'Say whether an entity can be edited, and whether it is behind its template',
    needs: 'catalog.read',
    input: EntityRef,
    reply: Upkeep,
    handle: ({ context, actor, input }) => getUpkeep(context, actor, input.ref),
  }),
  route('GET /entities/:ref/edit', {
    summary: "Read an entity's edit form, with its answers",
    needs: 'catalog.read',
    costly: true,
    input: EntityRef,
    reply: EditForm,
    handle: ({ context, actor, input }) => getEditForm(context, actor, input.ref),
  }),
  route('POST /entities/:ref/edit', {
    summary: "Preview what new answers would change in an entity's files",
    needs: 'catalog.read',
    costly: true,
    input: EntityRef,
    body: EditRequest,
    reply: Change,
    status: 201,
    handle: ({ context, actor, input, body }) => editEntity(context, actor, input.ref, body),
  }),
  route('POST /types/:ref/edit', {
    summary: 'Preview adding, changing or removing a type, with what that would break',
    needs: 'types.manage',
    costly: true,
    input: EntityRef,
    body: TypeEdit,
    reply: Change,
    status: 201,
    handle: ({ context, actor, input, body }) => editType(context, actor, input.ref, body),
  }),
];
