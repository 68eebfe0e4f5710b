/** What callers send to provisioning, and what they get back. */
import { type Static, Type } from 'typebox';
import { Release } from '../catalog/schemas.js';
import { Consequences, Reason } from '../contracts/schemas.js';
import { Change } from '../descriptors/schemas.js';
import { Verdict } from '../governance/schemas.js';
import { ColumnImpact } from '../lineage/schemas.js';
import { Hold } from '../operations/schemas.js';
import { Publication } from '../plugins/schemas.js';
import { closed, CoordinatorErrorSchema, FindingSchema, Name, PageQuery, Time, Uuid } from '../schemas.js';
import { ACTIONS, HAZARDS } from './protocol.js';

const Text = Type.String();
const Bag = Type.Record(Type.String(), Type.Unknown());
const Failure = Type.Optional(CoordinatorErrorSchema);
const Validation = Type.Enum(['sync', 'async'], { description: 'Whether it validates at /v1 or at /v2' });

export const AdapterChange = Type.Object(
  {
    url: Type.Optional(Type.String({ maxLength: 2000 })),
    name: Type.Optional(Name),
    description: Type.Optional(Text),
    headers: Type.Optional(Type.Record(Text, Text, { description: 'Sent with each call, and never shown again' })),
    concurrency: Type.Optional(Type.Union([Type.Integer({ minimum: 1, maximum: 10_000 }), Type.Null()])),
    validation: Type.Optional(Validation),
    properties: Type.Optional(Bag),
  },
  closed,
);
export type AdapterChange = Static<typeof AdapterChange>;

export const NewAdapter = Type.Object(
  { ...AdapterChange.properties, id: Name, environment: Name, url: Type.String({ maxLength: 2000 }) },
  closed,
);
export type NewAdapter = Static<typeof NewAdapter>;

export const Adapter = Type.Object({
  id: Type.String({ description: 'The infrastructureTemplateId that it serves' }),
  status: Type.Literal('registered'),
  environment: Text,
  url: Text,
  name: Type.Optional(Text),
  description: Type.Optional(Text),
  headerNames: Type.Array(Text),
  concurrency: Type.Optional(Type.Integer()),
  validation: Validation,
  properties: Bag,
});
export type Adapter = Static<typeof Adapter>;

export const AdapterHealth = Type.Object({
  status: Type.Enum(['up', 'down']),
  milliseconds: Type.Integer(),
  detail: Type.Optional(Type.String({ description: 'Why it is down, or why it may not work although it is up' })),
  hold: Type.Optional(Hold),
});
export type AdapterHealth = Static<typeof AdapterHealth>;

export const PlanRequest = Type.Object(
  {
    operation: Type.Optional(
      Type.Enum(['deploy', 'promote', 'redeploy', 'resume', 'rollback', 'undeploy'], { default: 'deploy' }),
    ),
    environment: Name,
    descriptor: Type.Optional(Type.String({ description: 'YAML or JSON text. For `deploy`, in place of `product`' })),
    file: Type.Optional(
      Type.String({ description: 'What to call the descriptor or the folder in findings', maxLength: 1000 }),
    ),
    sources: Type.Optional(Type.Record(Text, Text, { description: "The files of a product's folder, by path" })),
    product: Type.Optional(Name),
    release: Type.Optional(Type.String({ minLength: 1, description: 'A version, `latest` or `snapshot`' })),
    only: Type.Optional(Type.Array(Name, { minItems: 1, description: 'Ids or names of the components to deploy' })),
    force: Type.Optional(
      Type.Boolean({ description: 'Provision unchanged components too, or undeploy what others read' }),
    ),
    acknowledge: Type.Optional(Type.String({ ...Reason, description: 'Why its breaking changes are to be deployed' })),
    removeData: Type.Optional(Type.Boolean({ description: 'Allow adapters to delete data' })),
    to: Type.Optional(Type.String({ format: 'uuid', description: 'For `rollback`: the deployment to return to' })),
  },
  closed,
);
export type PlanRequest = Static<typeof PlanRequest>;

const Dependent = Type.Object({
  name: Text,
  owner: Text,
  notify: Type.Array(Text, { description: 'Identities and ids of products' }),
  breaks: Type.Boolean(),
});
/** The `definition` is somebody else's: it is stored for their notification, and left out of replies. */
export type Dependent = Static<typeof Dependent> & { definition?: string };

const PreviewStep = Type.Object({
  statement: Text,
  hazards: Type.Array(Type.Enum(HAZARDS)),
  note: Type.Optional(Text),
  table: Type.Optional(
    Type.Object({
      name: Text,
      rows: Type.Optional(Type.Number({ description: 'An estimate' })),
      bytes: Type.Optional(Type.Number()),
    }),
  ),
  violations: Type.Optional(Type.Number({ description: 'How many live rows would break it' })),
  drops: Type.Optional(Type.Array(Text)),
  dependents: Type.Optional(Type.Array(Dependent)),
});
export type PreviewStep = Static<typeof PreviewStep>;

const OF_ALL_STATEMENTS = { description: 'Of all statements, the omitted ones included' };
const previewFields = {
  summary: Text,
  text: Type.Optional(Text),
  steps: Type.Optional(Type.Array(PreviewStep, { description: 'Absent if the adapter does not list its statements' })),
  omitted: Type.Optional(Type.Integer({ description: 'How many statements were left out for room' })),
  hazards: Type.Optional(Type.Array(Type.Enum(HAZARDS), OF_ALL_STATEMENTS)),
  drops: Type.Optional(Type.Array(Text, OF_ALL_STATEMENTS)),
  dependents: Type.Optional(Type.Array(Dependent, OF_ALL_STATEMENTS)),
};
const Preview = Type.Object(previewFields, { description: "Its adapter's own plan, if that gives one" });
export type Preview = Static<typeof Preview>;

const Step = Type.Object({
  componentId: Text,
  name: Text,
  kind: Type.Optional(Text),
  adapterId: Text,
  action: Type.Enum(ACTIONS),
  reason: Type.Optional(Text),
  changes: Type.Array(Change),
  preview: Type.Optional(Preview),
  oldAdapterPreview: Type.Optional(Type.Object(previewFields, { description: 'For `replace`: that of the removal' })),
  dependsOn: Type.Array(Text),
  file: Type.Optional(Text),
  line: Type.Optional(Type.Integer()),
});
export type Step = Static<typeof Step>;

const WaitsFor = Type.Optional(Type.Array(Text, { description: 'The holds that keep it waiting, in words' }));

const PlanSource = Type.Object(
  {
    kind: Type.Enum(['release', 'sources', 'upload']),
    commits: Release.properties.commits,
  },
  { description: "Where the descriptor came from: a release, the catalog's sources, or files that were sent" },
);
export type PlanSource = Static<typeof PlanSource>;

const work = {
  id: Uuid,
  product: Text,
  environment: Text,
  operation: Type.Enum(['deploy', 'undeploy', 'rollback', 'reconcile']),
  version: Type.Optional(Text),
  source: Type.Optional(PlanSource),
  createdBy: Text,
  createdAt: Time,
};

export const PlanSummary = Type.Object({
  ...work,
  status: Type.Enum(['validating', 'ready', 'invalid', 'stale', 'applied']),
  deploymentId: Type.Optional(Uuid),
  hazards: Type.Array(Type.Enum(HAZARDS), { description: 'Of all steps that would run, once it has been validated' }),
  approval: Type.Optional(
    Type.Object({
      status: Type.Enum(['waiting', 'approved', 'rejected']),
      by: Type.Optional(Text),
      note: Type.Optional(Text),
      hazards: Type.Optional(Type.Array(Type.Enum(HAZARDS), { description: 'Those that ask for a second person' })),
    }),
  ),
});
export type PlanSummary = Static<typeof PlanSummary>;

export const Plan = Type.Object({
  ...PlanSummary.properties,
  resumes: Type.Optional(Uuid),
  removeData: Type.Boolean(),
  changes: Type.Array(Change, { description: "Changes to the product's own fields" }),
  steps: Type.Array(Step),
  findings: Type.Array(FindingSchema),
  consequences: Type.Object({ ...Consequences.properties, columns: Type.Optional(ColumnImpact) }),
  waitsFor: WaitsFor,
  verdicts: Type.Array(Verdict, { description: 'Of the deploy-time policies and metrics in whose perimeter it is' }),
});
export type Plan = Static<typeof Plan>;

export const DeploymentRequest = Type.Object(
  { planId: Uuid, rollbackOnFailure: Type.Optional(Type.Boolean()) },
  closed,
);
export type DeploymentRequest = Static<typeof DeploymentRequest>;

const Task = Type.Object({
  id: Uuid,
  componentId: Text,
  name: Text,
  adapterId: Text,
  action: Type.Enum(['provision', 'unprovision']),
  status: Type.Enum(['pending', 'running', 'done', 'failed', 'skipped', 'cancelled']),
  after: Type.Array(Type.Integer(), { description: 'The indexes of the tasks that it waits for' }),
  reason: Type.Optional(Text),
  warning: Type.Optional(
    Type.Object({ message: Text, at: Time }, { description: 'While it runs: the latest warning of its adapter' }),
  ),
  error: Failure,
  startedAt: Type.Optional(Time),
  endedAt: Type.Optional(Time),
});
export type Task = Static<typeof Task>;

export const DeploymentSummary = Type.Object({
  ...work,
  status: Type.Enum(['pending', 'running', 'succeeded', 'failed', 'cancelled', 'refused']),
  planId: Uuid,
  cancelRequested: Type.Boolean(),
  rollbackId: Type.Optional(Type.String({ format: 'uuid', description: 'The rollback that its failure started' })),
  error: Failure,
  workflowUrl: Type.Optional(Type.String({ description: "Its history in Temporal's UI" })),
  endedAt: Type.Optional(Time),
});
export type DeploymentSummary = Static<typeof DeploymentSummary>;

export const Deployment = Type.Object({ ...DeploymentSummary.properties, tasks: Type.Array(Task), waitsFor: WaitsFor });
export type Deployment = Static<typeof Deployment>;

export const LogLine = Type.Object({
  timestamp: Time,
  level: Text,
  message: Text,
  phase: Type.Optional(Text),
  componentId: Text,
});
export type LogLine = Static<typeof LogLine>;

/** For lists that can be narrowed to a product, to an environment, or to both. */
export const UnitQuery = Type.Object({
  product: Type.Optional(Name),
  environment: Type.Optional(Name),
  ...PageQuery.properties,
});

export const UnitSummary = Type.Object({
  id: Type.String({ description: "The product's id" }),
  name: Text,
  environment: Text,
  status: Type.Enum(['undeployed', 'deploying', 'deployed', 'partial', 'failed']),
  version: Type.Optional(Text),
  drifted: Type.Optional(Type.Boolean({ description: 'In a list: its latest drift check found differences' })),
});
export type UnitSummary = Static<typeof UnitSummary>;

const Component = Type.Object({
  id: Text,
  name: Text,
  kind: Type.Optional(Text),
  adapterId: Text,
  status: Type.Enum(['undeployed', 'deploying', 'deployed', 'failed', 'unknown']),
  publicInfo: Type.Optional(Bag),
  error: Failure,
});
export type Component = Static<typeof Component>;

export const Unit = Type.Object({
  ...UnitSummary.properties,
  source: Type.Optional(PlanSource),
  components: Type.Array(Component),
  deployment: Type.Optional(Deployment),
  publications: Type.Optional(Type.Array(Publication, { description: 'How it stands in each data catalog' })),
});
export type Unit = Static<typeof Unit>;

export function isActive({ status }: Pick<DeploymentSummary, 'status'>): boolean {
  return status === 'pending' || status === 'running';
}
