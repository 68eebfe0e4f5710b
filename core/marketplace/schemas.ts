/** What consumers see of what is deployed. */
import { type Static, Type } from 'typebox';
import { ContractSummary, Deprecation, Health } from '../contracts/schemas.js';
import { closed, Name, PageQuery, Texts, Time, Uuid } from '../schemas.js';

const Text = Type.String();
const Bag = Type.Record(Text, Type.Unknown());

export const FACETS = ['domain', 'type', 'owner', 'environment', 'compliance'] as const;
export type Facet = (typeof FACETS)[number];

export const Listing = Type.Object({
  id: Text,
  name: Text,
  description: Text,
  product: Type.String({ description: "The product's id, in lower case" }),
  productName: Text,
  parent: Type.Optional(Type.String({ description: 'The same of what holds it. A product has none' })),
  environment: Text,
  domain: Text,
  type: Text,
  owner: Text,
  compliance: Type.String({ description: 'Of its product, with the policies. See `contract` for its data' }),
  contract: Type.Optional(
    Type.Enum(Health.enum, { description: 'The worst state among the contracts that it is, holds or is part of' }),
  ),
  deprecation: Type.Optional(Deprecation),
  tags: Type.Array(Text),
  shoppable: Type.Boolean(),
  consumable: Type.Boolean(),
  publishedAt: Time,
});
export type Listing = Static<typeof Listing>;

const Choice = Type.Optional(Texts);
export const MarketQuery = Type.Object({
  search: Type.Optional(Type.String({ maxLength: 200 })),
  domain: Choice,
  type: Choice,
  owner: Choice,
  environment: Choice,
  compliance: Choice,
  once: Type.Optional(Type.Boolean({ description: 'Unless environments are chosen, each in its last one only' })),
  ...PageQuery.properties,
});
export type MarketQuery = Static<typeof MarketQuery>;

export const MarketPage = Type.Object({
  items: Type.Array(Listing),
  nextCursor: Type.Optional(Text),
  total: Type.Integer(),
  partial: Type.Optional(Type.Boolean({ description: 'Nothing has all the words, so these have some of them' })),
  facets: Type.Record(Text, Type.Array(Type.Object({ value: Text, count: Type.Integer() })), {
    description: "Each facet's counts leave its own filter out",
  }),
});
export type MarketPage = Static<typeof MarketPage>;

export const ListingRef = Type.Object({ environment: Name, id: Name });
export type ListingRef = Static<typeof ListingRef>;

export const Offer = Type.Object({
  ...Listing.properties,
  fields: Type.Record(Text, Type.Unknown(), { description: 'Its part of the deployed descriptor, without components' }),
  publicInfo: Bag,
  parts: Type.Array(Listing, { description: 'What is listed beneath it' }),
  environments: Type.Array(Text),
  versions: Type.Array(Type.Object({ product: Text, version: Text, since: Time, current: Type.Boolean() })),
  consumers: Type.Array(Type.Object({ product: Text, name: Text })),
  readers: Type.Integer({ description: 'How many identities have access' }),
  rating: Type.Optional(Type.Number()),
  contracts: Type.Array(ContractSummary, { description: 'Those that it is, holds or is part of' }),
  troubleUpstream: Type.Array(Text, { description: 'The violated or stale contracts that feed its product' }),
  successorIsListed: Type.Optional(
    Type.Boolean({ description: "Whether its deprecation's successor is deployed here" }),
  ),
});
export type Offer = Static<typeof Offer>;

export const Mesh = Type.Object({
  products: Type.Array(
    Type.Object({
      id: Text,
      name: Text,
      domain: Text,
      compliance: Text,
      trouble: Type.Optional(Type.Enum(['violated', 'stale', 'at risk'])),
    }),
  ),
  flows: Type.Array(Type.Object({ from: Text, to: Text })),
});
export type Mesh = Static<typeof Mesh>;

export const NewComment = Type.Object(
  {
    subject: Type.String({ description: 'The id of a listed product or component' }),
    text: Type.String({ pattern: '\\S', maxLength: 5000 }),
    rating: Type.Optional(Type.Integer({ minimum: 1, maximum: 5, description: 'With it, the text is a review' })),
    answers: Type.Optional(Uuid),
  },
  closed,
);
export type NewComment = Static<typeof NewComment>;

const Remark = Type.Object({
  id: Uuid,
  author: Text,
  text: Text,
  rating: Type.Optional(Type.Integer()),
  createdAt: Time,
});
const Thread = Type.Object({ ...Remark.properties, answers: Type.Array(Remark) });
export const Comment = Type.Object({
  ...Thread.properties,
  earlier: Type.Optional(Type.Array(Thread, { description: 'The reviews that this one has replaced, newest first' })),
});
export type Comment = Static<typeof Comment>;

export const OwnReview = Type.Object({
  mayReview: Type.Boolean({ description: "A product's own team may not" }),
  review: Type.Optional(Comment),
});
export type OwnReview = Static<typeof OwnReview>;

export const ListedColumn = Type.Object({ name: Text, port: Text, portName: Text, environment: Text });
export type ListedColumn = Static<typeof ListedColumn>;

export const Named = Type.Object({ id: Text, name: Text });
export type Named = Static<typeof Named>;
