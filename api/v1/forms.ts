import { Type } from 'typebox';
import { CatalogEntity } from '../../core/catalog/schemas.js';
import {
  CustomItem,
  CustomQuery,
  CustomSelection,
  CustomVerdict,
  Option,
  OptionQuery,
} from '../../core/forms/schemas.js';
import { closed, Name, Page } from '../../core/schemas.js';
import { findEntities } from '../../services/catalog/entities.js';
import { mayAddTo } from '../../services/catalog/mayAdd.js';
import { listCustomItems, validateCustomItems } from '../../services/forms/customUrls.js';
import { listOptions } from '../../services/forms/options/listOptions.js';
import { route } from '../route.js';

export const formRoutes = [
  route('POST /forms/options', {
    summary: 'List what a picker offers',
    onlyReads: true,
    needs: 'catalog.read',
    body: OptionQuery,
    reply: Page(Option),
    handle: ({ context, actor, body }) => listOptions(context, actor, body),
  }),
  route('POST /forms/entities', {
    summary: 'Read the entities that pickers draw values from. Those that do not exist are left out',
    onlyReads: true,
    needs: 'catalog.read',
    body: Type.Object({ refs: Type.Array(Name, { maxItems: 1000 }) }, closed),
    reply: Type.Array(CatalogEntity),
    handle: ({ context, actor, body }) => findEntities(context, actor, body.refs),
  }),
  route('POST /forms/admission', {
    summary: 'Ask whether you may start a product of this name, or add a component to it',
    needs: 'catalog.add',
    body: Type.Object({ product: Name }, closed),
    reply: Type.Object({ isAdmitted: Type.Boolean() }),
    handle: async ({ context, actor, body }) => ({ isAdmitted: await mayAddTo(context, actor, body.product) }),
  }),
  route('POST /forms/custom-url/options', {
    summary: "List the options of a CustomUrlPicker, from the company's service",
    needs: 'catalog.read',
    costly: true,
    body: CustomQuery,
    reply: Page(CustomItem),
    handle: ({ context, actor, body }) => listCustomItems(context, actor, body),
  }),
  route('POST /forms/custom-url/validate', {
    summary: "Have the company's service judge the values of a CustomUrlPicker",
    needs: 'catalog.read',
    costly: true,
    body: CustomSelection,
    reply: CustomVerdict,
    handle: ({ context, actor, body }) => validateCustomItems(context, actor, body),
  }),
];
