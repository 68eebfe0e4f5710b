/** What callers send to the catalog, and what they get back. */
import { type Static, Type } from 'typebox';
import { Change } from '../descriptors/schemas.js';
import { closed, FindingSchema, Name, PageQuery, Texts, Time, Uuid } from '../schemas.js';
import { TRUSTS } from './trust.js';

const Text = Type.String();
const Bag = Type.Record(Text, Type.Unknown());
const Findings = Type.Array(FindingSchema);

export const Trusts = Type.Array(Type.Enum(TRUSTS));

export const NewLocation = Type.Object(
  {
    target: Type.String({ minLength: 1, maxLength: 2000, description: 'A Git URL, or a path on the server' }),
    trust: Type.Optional(Trusts),
    branch: Type.Optional(Name),
    path: Type.Optional(Type.String({ maxLength: 500, description: 'A folder, a file or a glob in the repository' })),
  },
  closed,
);
export type NewLocation = Static<typeof NewLocation>;

export const Location = Type.Object({
  id: Uuid,
  status: Type.Enum(['syncing', 'synced', 'stale', 'failed', 'removing']),
  type: Type.Enum(['git', 'path']),
  target: Text,
  commits: Type.Record(Text, Text, { description: 'The commit that was read, by repository and branch' }),
  trust: Trusts,
  createdBy: Text,
  entities: Type.Integer(),
  changed: Type.Integer({ description: 'How many entities the last sync wrote or removed' }),
  syncedAt: Type.Optional(Type.String({ format: 'date-time', description: 'The last complete read' })),
  error: Type.Optional(Type.String({ description: 'Why it is stale or failed' })),
  errors: Type.Optional(Type.Integer({ description: 'In its files and entities. One that is synced may have some' })),
  findings: Findings,
});
export type Location = Static<typeof Location>;

const Relation = Type.Object({ type: Text, targetRef: Text });
export type Relation = Static<typeof Relation>;

/** The entity's own document, with what the catalog knows about it. */
export const CatalogEntity = Type.Object({
  apiVersion: Text,
  kind: Text,
  metadata: Type.Intersect([Type.Object({ name: Text, namespace: Text, uid: Text, etag: Text }), Bag]),
  spec: Type.Optional(Bag),
  relations: Type.Array(Relation),
  ref: Text,
  state: Type.Enum(['ok', 'invalid', 'stale', 'orphaned']),
  source: Type.Object({
    locationId: Type.Optional(Uuid),
    location: Type.Optional(Text),
    file: Text,
    commit: Type.Optional(Text),
  }),
  findings: Findings,
});
export type CatalogEntity = Static<typeof CatalogEntity>;

export const EntityScope = Type.Object({
  search: Type.Optional(
    Type.String({ maxLength: 500, description: 'Words, or their beginnings. Best matches come first' }),
  ),
  kind: Type.Optional(Name),
  filter: Type.Optional(Texts),
  invalid: Type.Optional(Type.Boolean({ description: 'Only those with errors' })),
});
export type EntityScope = Static<typeof EntityScope>;

export const EntityQuery = Type.Object({
  ...EntityScope.properties,
  order: Type.Optional(Type.String({ maxLength: 200, description: 'A field. With "-" in front, it descends' })),
  ...PageQuery.properties,
});
export type EntityQuery = Static<typeof EntityQuery>;

export const Facets = Type.Record(Text, Type.Array(Type.Object({ value: Text, count: Type.Integer() })));
export type Facets = Static<typeof Facets>;

export const Lineage = Type.Array(Type.Object({ ref: Text, depth: Type.Integer() }));
export type Lineage = Static<typeof Lineage>;

export const ImpactRequest = Type.Object(
  {
    files: Type.Record(Text, Text, { description: 'The text of each file of types, by its name' }),
    remove: Type.Optional(Type.Array(Name, { description: 'Types that the change deletes' })),
  },
  closed,
);
export type ImpactRequest = Static<typeof ImpactRequest>;

export const Impact = Type.Object({
  status: Type.Enum(['safe', 'breaking']),
  broken: Type.Array(Type.Object({ ref: Text, findings: Findings })),
  mended: Type.Array(Text),
});
export type Impact = Static<typeof Impact>;

export const Release = Type.Object({
  id: Uuid,
  status: Type.Enum(['snapshot', 'released']),
  name: Text,
  product: Text,
  version: Text,
  environments: Type.Array(Text, { description: 'Those that it has a descriptor for' }),
  passed: Type.Array(Text, { description: 'Those that it has been deployed to, whole' }),
  commits: Type.Array(Type.Object({ repository: Text, commit: Type.Optional(Text) })),
  sameAs: Type.Optional(Type.String({ description: 'The release before, if only their versions differ' })),
  createdBy: Text,
  createdAt: Time,
});
export type Release = Static<typeof Release>;

export const Difference = Type.Object({
  status: Type.Enum(['same', 'different']),
  changes: Type.Array(Change, { description: "Changes to the product's own fields" }),
  components: Type.Array(
    Type.Object({ id: Text, action: Type.Enum(['added', 'changed', 'removed']), changes: Type.Array(Change) }),
  ),
});
export type Difference = Static<typeof Difference>;

export const Docs = Type.Object({
  title: Type.Optional(Text),
  pages: Type.Array(Type.Object({ path: Text, title: Text })),
  page: Type.Optional(Type.Object({ path: Text, markdown: Text })),
});
export type Docs = Static<typeof Docs>;
