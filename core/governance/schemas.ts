/** What callers send to governance, and what they get back. */
import { type Static, Type } from 'typebox';
import { closed, FindingSchema, Name, PageQuery, Texts, Time, Uuid } from '../schemas.js';

const Text = Type.String();
const Maybe = Type.Optional(Text);
const Url = Type.String({ maxLength: 2000 });

export const POLICY_STATUSES = ['draft', 'grace', 'enabled', 'disabled', 'deprecated'] as const;
export const PolicyStatus = Type.Enum(POLICY_STATUSES);
export type PolicyStatus = Static<typeof PolicyStatus>;

export const SEVERITIES = ['error', 'warning', 'info'] as const;
const Severity = Type.Enum(SEVERITIES, { description: 'Only `error` blocks' });
export type Severity = Static<typeof Severity>;

const Threshold = Type.Object(
  { above: Type.Optional(Type.Number()), below: Type.Optional(Type.Number()), severity: Type.Optional(Severity) },
  closed,
);
export type Threshold = Static<typeof Threshold>;

/** All that a version of a policy or a metric says. `completeRule` gives the defaults. */
export const RuleDraft = Type.Object(
  {
    type: Type.Optional(Type.Enum(['policy', 'metric'])),
    description: Type.Optional(Type.String({ maxLength: 5000 })),
    tags: Type.Optional(Type.Array(Name)),
    severity: Type.Optional(Severity),
    timing: Type.Optional(Type.Enum(['deployment', 'runtime'])),
    trigger: Type.Optional(Type.Enum(['active', 'passive'], { description: 'A passive one is sent its results' })),
    schedule: Type.Optional(Type.String({ description: 'At run time: a duration such as `1h`, or cron in UTC' })),
    cueScript: Type.Optional(Type.String({ maxLength: 1_000_000 })),
    externalUrl: Type.Optional(Url),
    prompt: Type.Optional(Type.String({ minLength: 1, maxLength: 100_000 })),
    thresholds: Type.Optional(Type.Array(Threshold)),
    strategy: Type.Optional(Type.Enum(['default', 'previous_vs_current'])),
    resourceType: Type.Optional(Type.String({ minLength: 1, description: "A descriptor's `kind`. Without it, all" })),
    environments: Type.Optional(Type.Array(Name, { description: 'Without any, all' })),
    domains: Type.Optional(Type.Array(Name, { description: 'Without any, all' })),
    selector: Type.Optional(
      Type.Record(Text, Texts, { description: 'Values by dotted field. With it, each matching component is an input' }),
    ),
    resolver: Type.Optional(Type.String({ ...Url, description: 'A service that lists the resources to judge' })),
  },
  closed,
);
export type RuleDraft = Static<typeof RuleDraft>;

const DEFAULTED = ['type', 'severity', 'timing', 'trigger', 'strategy', 'environments'] as const;
const Rule = Type.Object({
  ...RuleDraft.properties,
  ...Type.Required(Type.Pick(RuleDraft, [...DEFAULTED])).properties,
});
export type Rule = RuleDraft & Required<Pick<RuleDraft, (typeof DEFAULTED)[number]>>;

const PolicyName = Type.String({ minLength: 1, maxLength: 200, pattern: '^\\S(.*\\S)?$' });

const GraceUntil = Type.String({ ...Time, description: 'When its grace ends, and it is enabled' });

export const NewPolicy = Type.Object(
  { name: PolicyName, status: Type.Optional(PolicyStatus), graceUntil: Type.Optional(GraceUntil), rule: RuleDraft },
  closed,
);
export type NewPolicy = Static<typeof NewPolicy>;

export const PolicyChange = Type.Object(
  {
    status: Type.Optional(PolicyStatus),
    graceUntil: Type.Optional(Type.Union([GraceUntil, Type.Null()], { description: '`null` takes the end away' })),
    rule: Type.Optional(RuleDraft),
    version: Type.Optional(
      Type.Integer({ description: 'The version that was edited. A later one refuses the change' }),
    ),
  },
  closed,
);
export type PolicyChange = Static<typeof PolicyChange>;

export const DecisionRecord = Type.Object({
  number: Type.Integer(),
  file: Text,
  title: Text,
  lifecycle: Type.Optional(Type.Enum(['draft', 'approved', 'rejected'])),
  history: Type.Optional(Type.Enum(['new', 'amends', 'amended', 'supersedes', 'superseded', 'deprecated'])),
  related: Type.Array(Text, { description: 'The files that it amends or supersedes, or that do so to it' }),
  markdown: Text,
});
export type DecisionRecord = Static<typeof DecisionRecord>;

const RecordLink = Type.Object({ number: Type.Integer(), title: Text, url: Text });

export const Policy = Type.Object({
  id: Uuid,
  name: Text,
  status: PolicyStatus,
  graceUntil: Type.Optional(GraceUntil),
  version: Type.Integer(),
  rule: Rule,
  entity: Type.Optional(Type.String({ description: 'The catalog entity that defines it, if it is kept in Git' })),
  record: Type.Optional(RecordLink),
  updatedAt: Time,
  warnings: Type.Optional(Type.Array(Text, { description: 'Of each domain that Meshwright does not know' })),
});
export type Policy = Static<typeof Policy>;

export const PolicyQuery = Type.Object({
  ...PageQuery.properties,
  type: RuleDraft.properties.type,
  status: Type.Optional(PolicyStatus),
  environment: Type.Optional(Name),
});
export type PolicyQuery = Static<typeof PolicyQuery>;

export const PolicyVersion = Type.Object({ version: Type.Integer(), rule: Rule, createdBy: Text, createdAt: Time });
export type PolicyVersion = Static<typeof PolicyVersion>;

const Violation = Type.Object({
  ...FindingSchema.properties,
  component: Maybe,
  field: Maybe,
  found: Maybe,
  wanted: Maybe,
});
export type Violation = Static<typeof Violation>;

const Outcome = Type.Enum(['passed', 'failed', 'error', 'not-applicable']);

/** What a rule says about one resource. */
export const Judgement = Type.Object({
  outcome: Outcome,
  severity: Severity,
  violations: Type.Array(Violation),
  reason: Type.Optional(Type.String({ description: 'Why there is no answer, or why the rule does not apply' })),
  value: Type.Optional(Type.Number()),
  details: Type.Optional(Type.Unknown()),
});
export type Judgement = Static<typeof Judgement>;

/** A judgement, and what follows from it. */
export const Verdict = Type.Object({
  ...Judgement.properties,
  policyId: Uuid,
  policy: Text,
  type: Type.Enum(['policy', 'metric']),
  status: PolicyStatus,
  graceUntil: Type.Optional(GraceUntil),
  version: Type.Integer(),
  effect: Type.Enum(['none', 'blocks', 'warns', 'waived']),
  waiver: Type.Optional(Type.Object({ id: Uuid, reason: Text, approvedBy: Text, expiresAt: Time })),
  record: Type.Optional(RecordLink),
  at: Time,
});
export type Verdict = Static<typeof Verdict>;

export const NewWaiver = Type.Object(
  {
    policy: Name,
    product: Name,
    environment: Type.Optional(Name),
    reason: Type.String({ pattern: '\\S', maxLength: 2000 }),
    ttl: Type.String({ description: 'Such as `30d`' }),
  },
  closed,
);
export type NewWaiver = Static<typeof NewWaiver>;

export const Waiver = Type.Object({
  id: Uuid,
  status: Type.Enum(['active', 'expired', 'revoked']),
  policy: Text,
  product: Text,
  environment: Maybe,
  reason: Text,
  approvedBy: Text,
  expiresAt: Time,
});
export type Waiver = Static<typeof Waiver>;

export const Result = Type.Object({
  ...Judgement.properties,
  policyId: Uuid,
  policy: Text,
  version: Type.Integer(),
  resource: Text,
  product: Maybe,
  environment: Text,
  waived: Type.Boolean(),
  at: Time,
});
export type Result = Static<typeof Result>;

export const ResultQuery = Type.Object({
  ...PageQuery.properties,
  policy: Type.Optional(Name),
  product: Type.Optional(Name),
  resource: Type.Optional(Name),
  environment: Type.Optional(Name),
  history: Type.Optional(Type.Boolean({ description: 'Earlier results too, and not only the latest of each' })),
});
export type ResultQuery = Static<typeof ResultQuery>;

export const ReportedResult = Type.Object(
  {
    resource: Name,
    environment: Name,
    satisfiesPolicy: Type.Optional(Type.Boolean()),
    value: Type.Optional(Type.Number()),
    errors: Type.Optional(Type.Array(Text)),
    details: Type.Optional(Type.Unknown()),
  },
  closed,
);
export type ReportedResult = Static<typeof ReportedResult>;

const ComplianceStatus = Type.Enum(['compliant', 'violating', 'unknown', 'waived', 'unchecked']);

export const Compliance = Type.Object({
  product: Text,
  name: Text,
  domain: Text,
  environment: Text,
  status: ComplianceStatus,
  passed: Type.Integer(),
  failed: Type.Integer(),
  errors: Type.Integer(),
  waived: Type.Integer(),
});
export type Compliance = Static<typeof Compliance>;

export const TrialRequest = Type.Object({ rule: RuleDraft, product: Name, environment: Name }, closed);
export type TrialRequest = Static<typeof TrialRequest>;

export const EvaluationRequest = Type.Object(
  {
    environment: Name,
    product: Type.Optional(Name),
    descriptor: Type.Optional(Type.String({ description: 'YAML or JSON text, in place of what is deployed' })),
  },
  closed,
);
export type EvaluationRequest = Static<typeof EvaluationRequest>;

export const PreviewRequest = Type.Object(
  {
    policy: Type.Optional(Type.String({ description: 'The draft, or the policy that `rule` would replace' })),
    rule: Type.Optional(RuleDraft),
  },
  closed,
);
export type PreviewRequest = Static<typeof PreviewRequest>;

export const Impact = Type.Object({
  ...Judgement.properties,
  product: Text,
  environment: Text,
  deployed: Type.Boolean(),
  change: Type.Enum(['newly-failing', 'still-failing', 'newly-passing', 'waived', 'error']),
});
export type Impact = Static<typeof Impact>;

/** Work that a workflow does: a run of a policy, a preview, or a report on one resource. */
export const Evaluation = Type.Object({
  id: Uuid,
  purpose: Type.Enum(['run', 'preview', 'report']),
  status: Type.Enum(['running', 'done', 'failed']),
  error: Maybe,
  judged: Type.Optional(Type.Integer({ description: 'How many resources a run or a preview has judged' })),
  products: Type.Optional(Type.Integer({ description: 'How many products a preview has judged, each once' })),
  impacts: Type.Optional(Type.Array(Impact, { description: 'Of a preview: all but those that pass, and did before' })),
  verdicts: Type.Optional(Type.Array(Verdict)),
  resource: Type.Optional(Type.Object({ id: Text, displayName: Text, environment: Text, resourceType: Text })),
  createdAt: Time,
});
export type Evaluation = Static<typeof Evaluation>;
