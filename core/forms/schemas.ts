/** What pickers ask the server, and what they get back. */
import { type Static, Type } from 'typebox';
import { closed, Name, PageQuery } from '../schemas.js';

const Text = Type.String();
const Bag = Type.Record(Text, Type.Unknown());
const Names = Type.Array(Name, { maxItems: 100 });
const OwnGroups = Type.Optional(Type.Boolean({ description: 'Only your groups, and their members' }));
const ReadableBy = Type.Optional(Type.String({ description: 'Only what components of this type may read' }));

const CatalogSource = Type.Object({
  from: Type.Literal('catalog'),
  where: Type.Record(Text, Type.Unknown(), { description: "One of Backstage's predicates" }),
  as: Type.Enum(['ref', 'urn']),
  ownGroups: OwnGroups,
  readableBy: ReadableBy,
  usable: Type.Optional(Type.Boolean({ description: 'Only the domains and products that you may add to' })),
});
export type CatalogSource = Static<typeof CatalogSource>;

const PeopleSource = Type.Object({
  from: Type.Literal('people'),
  kinds: Names,
  ownGroups: OwnGroups,
  except: Type.Optional(Names),
  roles: Type.Optional(Names),
  scopes: Type.Optional(Names),
  resolveGroups: Type.Optional(Type.Boolean({ description: 'Also the members of the groups that have the roles' })),
});
export type PeopleSource = Static<typeof PeopleSource>;

const ListingSource = Type.Object({
  from: Type.Literal('listings'),
  domain: Type.Optional(Name),
  system: Type.Optional(Name),
  environment: Type.Optional(Name),
  types: Type.Optional(Names),
  readableBy: ReadableBy,
});
export type ListingSource = Static<typeof ListingSource>;

const OptionSource = Type.Union([
  CatalogSource,
  PeopleSource,
  ListingSource,
  Type.Object({ from: Type.Literal('holders'), target: Name, environment: Name, kinds: Names }),
  Type.Object({ from: Type.Literal('concepts'), source: Type.Optional(Name), broader: Type.Optional(Name) }),
  Type.Object({ from: Type.Literal('roles') }),
  Type.Object({ from: Type.Literal('tags') }),
]);
export type OptionSource = Static<typeof OptionSource>;

export const OptionQuery = Type.Object(
  {
    source: OptionSource,
    search: Type.Optional(Type.String({ maxLength: 500 })),
    among: Type.Optional(Type.Array(Text, { maxItems: 100, description: 'Only these values' })),
    ...PageQuery.properties,
  },
  closed,
);
export type OptionQuery = Static<typeof OptionQuery>;

/** Which of the options of a source are wanted. */
export type OptionFilter = Omit<OptionQuery, 'source'>;

export const Option = Type.Object({
  value: Text,
  label: Text,
  hint: Type.Optional(Text),
  row: Type.Optional(Bag),
});
export type Option = Static<typeof Option>;

/** One half of a `ui:apiSpec`, with its dynamic fields filled in. */
const CustomCall = Type.Object({
  microserviceId: Type.Optional(Name),
  baseUrl: Type.Optional(Name),
  path: Type.Optional(Name),
  method: Type.Optional(Name),
  params: Bag,
});
export type CustomCall = Static<typeof CustomCall>;

export const CustomQuery = Type.Object(
  { call: CustomCall, search: Type.Optional(Type.String({ maxLength: 500 })), cursor: PageQuery.properties.cursor },
  closed,
);
export type CustomQuery = Static<typeof CustomQuery>;

export const CustomItem = Bag;

export const CustomSelection = Type.Object({ call: CustomCall, selected: Type.Array(CustomItem) }, closed);
export type CustomSelection = Static<typeof CustomSelection>;

export const CustomVerdict = Type.Object({
  status: Type.Enum(['valid', 'invalid', 'unknown', 'forbidden'], {
    description: '`unknown` if the service gave no verdict, and `forbidden` if it may not be asked',
  }),
  problems: Type.Array(Type.Object({ error: Text, suggestion: Type.Optional(Text) })),
});
export type CustomVerdict = Static<typeof CustomVerdict>;

/** An entry of `mesh.builder.scaffolder.microserviceConfiguration`. */
export interface Microservice {
  microserviceId: string;
  baseUrl: string;
  retrievalPath: string;
  validationPath: string;
  retrievalMethod: 'GET' | 'POST' | 'PUT';
  validationMethod: 'POST' | 'PUT';
  apiKey?: string;
  offsetCounts: 'pages' | 'items';
}
