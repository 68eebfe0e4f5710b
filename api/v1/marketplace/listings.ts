import { Type } from 'typebox';
import {
  Comment,
  ListedColumn,
  ListingRef,
  Named,
  MarketPage,
  MarketQuery,
  Mesh,
  NewComment,
  Offer,
  OwnReview,
} from '../../../core/marketplace/schemas.js';
import { closed, Name, Page, PageQuery, Uuid } from '../../../core/schemas.js';
import { addComment, getOwnReview, listComments, removeComment } from '../../../services/marketplace/comments.js';
import { findNames } from '../../../services/marketplace/findNames.js';
import { getMesh, getOffer } from '../../../services/marketplace/offers.js';
import { rebuildMarketplace } from '../../../services/marketplace/publish.js';
import { searchColumns } from '../../../services/marketplace/searchColumns.js';
import { searchListings } from '../../../services/marketplace/searchListings.js';
import { route } from '../../route.js';

export const marketplaceRoutes = [
  route('GET /listings', {
    summary: 'Search deployed products and their consumable components',
    needs: 'catalog.read',
    input: MarketQuery,
    reply: MarketPage,
    handle: ({ context, actor, input }) => searchListings(context, actor, input),
  }),
  route('GET /listings/:environment/:id', {
    summary: 'Read a listing',
    needs: 'catalog.read',
    input: ListingRef,
    reply: Offer,
    handle: ({ context, actor, input }) => getOffer(context, actor, input),
  }),
  route('GET /listing-columns', {
    summary: 'Find columns of ports by their names',
    needs: 'catalog.read',
    input: Type.Object({ search: MarketQuery.properties.search }),
    reply: Page(ListedColumn),
    handle: async ({ context, actor, input }) => ({ items: await searchColumns(context, actor, input.search ?? '') }),
  }),
  route('POST /names', {
    summary: 'Look up what people call some users, groups, domains, products and components',
    onlyReads: true,
    needs: 'sign-in',
    body: Type.Object({ ids: Type.Array(Type.String({ maxLength: 600 }), { maxItems: 200 }) }, closed),
    reply: Page(Named),
    handle: async ({ context, actor, body }) => ({ items: await findNames(context, actor, body.ids) }),
  }),
  route('POST /listings/rebuild', {
    summary: 'List all that is deployed anew',
    needs: 'catalog.manage',
    costly: true,
    status: 204,
    handle: ({ context, actor }) => rebuildMarketplace(context, actor),
  }),
  route('GET /mesh/:environment', {
    summary: 'Read which deployed products take data from which',
    needs: 'catalog.read',
    input: Type.Object({ environment: Name }),
    reply: Mesh,
    handle: ({ context, actor, input }) => getMesh(context, actor, input.environment),
  }),
  route('GET /comments', {
    summary: 'List the questions and reviews of a product or a component, newest first',
    needs: 'catalog.read',
    input: Type.Object({ subject: Name, ...PageQuery.properties }),
    reply: Page(Comment),
    handle: ({ context, actor, input }) => listComments(context, actor, input),
  }),
  route('GET /own-review', {
    summary: "Read the caller's review of a product or a component, and whether they may write one",
    needs: 'catalog.read',
    input: Type.Object({ subject: Name }),
    reply: OwnReview,
    handle: ({ context, actor, input }) => getOwnReview(context, actor, input.subject),
  }),
  route('POST /comments', {
    summary: 'Ask, answer or review',
    needs: 'marketplace.comment',
    costly: true,
    body: NewComment,
    reply: Comment,
    status: 201,
    startsWork: true,
    handle: ({ context, actor, body, rowId }) => addComment(context, actor, rowId, body),
  }),
  route('DELETE /comments/:id', {
    summary: 'Remove a comment, with its answers',
    needs: 'marketplace.comment',
    input: Type.Object({ id: Uuid }),
    status: 204,
    handle: ({ context, actor, input }) => removeComment(context, actor, input.id),
  }),
];
