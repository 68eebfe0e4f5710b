/** What Home shows of how things have gone. */
import { type Static, Type } from 'typebox';
import { Time } from '../schemas.js';

const Text = Type.String();
const Count = Type.Integer();

const Outcomes = Type.Array(Type.Object({ at: Time, succeeded: Count, failed: Count }), {
  description: 'For each step of the time since `since`, oldest first',
});

export const TrendQuery = Type.Object({
  utcOffset: Type.Optional(
    Type.Integer({ minimum: -900, maximum: 900, description: 'Minutes, so that days are your own' }),
  ),
});
export type TrendQuery = Static<typeof TrendQuery>;

export const ProductionTrend = Type.Object({
  since: Time,
  runs: Outcomes,
  deployments: Outcomes,
  failing: Type.Array(
    Type.Object({ workload: Text, name: Text, product: Text, environment: Text, runId: Text, status: Text }),
    {
      description: 'Workloads whose last run has gone wrong',
    },
  ),
  late: Type.Array(Type.Object({ id: Text, name: Text, environment: Text, refreshedAt: Time }), {
    description: 'Ports whose last refresh is older than they promise',
  }),
});
export type ProductionTrend = Static<typeof ProductionTrend>;

const Counts = { compliant: Count, violating: Count, other: Count };

export const ComplianceTrend = Type.Object({
  history: Type.Array(Type.Object({ at: Time, ...Counts }), { description: 'Each change, oldest first, and then now' }),
  domains: Type.Array(Type.Object({ domain: Text, ...Counts }), {
    description: 'A product counts once, by its worst environment',
  }),
});
export type ComplianceTrend = Static<typeof ComplianceTrend>;

export const Queue = Type.Object({ name: Text, unfinished: Count, overdue: Count, failing: Count });
export type Queue = Static<typeof Queue>;
