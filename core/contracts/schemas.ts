/** What callers learn of contracts: their changes, their health and their lineage. */
import { type Static, Type } from 'typebox';
import { closed, Name, Time, Uuid } from '../schemas.js';

const Text = Type.String();
const Maybe = Type.Optional(Text);
const Grade = Type.Enum(['safe', 'breaking', 'review']);

const ContractChange = Type.Object({
  port: Maybe,
  type: Text,
  path: Type.Array(Text, { description: 'The names of the object and the columns that lead to it' }),
  direction: Type.Enum(['none', 'tightens', 'loosens', 'both', 'undetermined']),
  consumer: Grade,
  producer: Grade,
  message: Text,
  before: Type.Optional(Type.Unknown()),
  after: Type.Optional(Type.Unknown()),
});
export type ContractChange = Static<typeof ContractChange>;

export const Reason = Type.String({ pattern: '\\S', maxLength: 2000 });

const Acknowledgement = Type.Object({ by: Text, reason: Text });

/** What a plan means for those who read the product. */
export const Consequences = Type.Object({
  changes: Type.Array(ContractChange),
  products: Type.Array(Type.Object({ id: Text, name: Text, depth: Type.Integer(), reads: Type.Array(Text) }), {
    description: 'Those that read a port with a change that is not safe, at depth 1, and those downstream of them',
  }),
  holders: Type.Array(Type.Object({ identity: Text, reads: Type.Array(Text) })),
  suggestedVersion: Maybe,
  acknowledged: Type.Optional(Acknowledgement),
});
export type Consequences = Static<typeof Consequences>;

/** What one deployment changed in a contract. */
export const ContractRevision = Type.Object({
  deploymentId: Uuid,
  at: Time,
  by: Text,
  operation: Text,
  version: Maybe,
  grade: Type.Enum(Grade.enum, { description: 'The worst of its changes, for consumers' }),
  changes: Type.Array(ContractChange),
  acknowledged: Type.Optional(Acknowledgement),
});
export type ContractRevision = Static<typeof ContractRevision>;

const PromiseKind = Type.Enum(['schema', 'constraint', 'quality', 'service-level']);
export type PromiseKind = Static<typeof PromiseKind>;

const JudgedPromise = Type.Object({
  id: Type.String({ description: "What a guardian's check names in its `promises`" }),
  component: Type.String({ description: 'The contract itself, or the subcomponent that makes the promise' }),
  kind: PromiseKind,
  text: Text,
  status: Type.Enum(['kept', 'broken', 'not-checked']),
  issues: Type.Array(Text),
});
export type JudgedPromise = Static<typeof JudgedPromise>;

const PromiseCounts = Type.Object({ kept: Type.Integer(), broken: Type.Integer(), notChecked: Type.Integer() });
export type PromiseCounts = Static<typeof PromiseCounts>;

export const Health = Type.Enum(['unguarded', 'waiting', 'compliant', 'violated', 'stale']);
export type Health = Static<typeof Health>;

export const ContractSummary = Type.Object({
  id: Text,
  name: Text,
  product: Text,
  environment: Text,
  status: Health,
  since: Time,
  lastReportAt: Type.Optional(Time),
  guardianPolicyId: Type.Optional(Uuid),
});
export type ContractSummary = Static<typeof ContractSummary>;

export const CountedContract = Type.Object({ ...ContractSummary.properties, promiseCounts: PromiseCounts });
export type CountedContract = Static<typeof CountedContract>;

export const Contract = Type.Object({
  ...CountedContract.properties,
  promises: Type.Array(JudgedPromise),
  details: Type.Optional(
    Type.Unknown({ description: "The last report's: `results` by `root` or subcomponent, and `notes`" }),
  ),
  history: Type.Array(Type.Object({ status: Health, at: Time, summary: Maybe }), {
    description: 'Its changes of state, newest first',
  }),
});
export type Contract = Static<typeof Contract>;

export const NewDeprecation = Type.Object(
  { endsAt: Time, successor: Type.Optional(Name), note: Type.Optional(Type.String({ maxLength: 2000 })) },
  closed,
);
export type NewDeprecation = Static<typeof NewDeprecation>;

export const Deprecation = Type.Object({
  id: Text,
  status: Type.Enum(['deprecated', 'ended']),
  ...NewDeprecation.properties,
  by: Text,
});
export type Deprecation = Static<typeof Deprecation>;

export const LineageQuery = Type.Object({
  environment: Name,
  id: Name,
  direction: Type.Optional(Type.Enum(['upstream', 'downstream'], { default: 'downstream' })),
  depth: Type.Optional(Type.Integer({ minimum: 1 })),
  edges: Type.Optional(Type.Boolean({ description: 'List which port feeds which product, too' })),
});
export type LineageQuery = Static<typeof LineageQuery>;

export const Impact = Type.Object({
  components: Type.Array(Text, { description: 'Those of its own product that it reaches through `dependsOn`' }),
  items: Type.Array(
    Type.Object({
      id: Text,
      name: Text,
      depth: Type.Integer(),
      deployed: Type.Boolean({ description: 'An outside source is not' }),
      atRisk: Type.Boolean({ description: 'A contract upstream of it is violated or stale' }),
      ports: Type.Array(Text),
    }),
  ),
  health: Type.Record(Text, Health, { description: 'Of each contract of these products and of its own' }),
  edges: Type.Optional(Type.Array(Type.Object({ from: Text, fromProduct: Text, to: Text, kinds: Type.Array(Text) }))),
});
export type Impact = Static<typeof Impact>;

const Dataset = Type.Object({ namespace: Type.String({ maxLength: 500 }), name: Name });
const Datasets = Type.Optional(Type.Union([Type.Array(Dataset, { maxItems: 1000 }), Type.Null()]));
export const OpenLineageEvent = Type.Object({
  eventTime: Text,
  eventType: Type.Optional(Type.Unknown({ description: 'START, RUNNING, COMPLETE, FAIL, ABORT or OTHER' })),
  run: Type.Optional(Type.Unknown({ description: 'With its `runId` and `facets`' })),
  job: Type.Optional(Dataset),
  inputs: Datasets,
  outputs: Datasets,
});
export type OpenLineageEvent = Static<typeof OpenLineageEvent>;

export const BatchResult = Type.Object({
  status: Type.Enum(['success', 'partial_success']),
  summary: Type.Object({ received: Type.Integer(), successful: Type.Integer(), failed: Type.Integer() }),
  failed_events: Type.Array(Type.Object({ index: Type.Integer(), reason: Text, retriable: Type.Boolean() })),
});
export type BatchResult = Static<typeof BatchResult>;
