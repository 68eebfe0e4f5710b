/** What operators use to hold work back, and to repeat it. */
import { type Static, Type } from 'typebox';
import { closed, Name, Time, Uuid } from '../schemas.js';

const Text = Type.String();
const Maybe = Type.Optional(Text);

export const NewHold = Type.Object(
  {
    environment: Name,
    adapter: Type.Optional(
      Type.String({ ...Name, description: 'Pauses this one. Without it, the environment is frozen' }),
    ),
    reason: Type.Optional(Type.String({ maxLength: 2000 })),
  },
  closed,
);
export type NewHold = Static<typeof NewHold>;

export const Hold = Type.Object({
  id: Uuid,
  status: Type.Enum(['frozen', 'paused', 'restored']),
  environment: Maybe,
  adapter: Maybe,
  reason: Maybe,
  createdBy: Text,
  createdAt: Time,
});
export type Hold = Static<typeof Hold>;

const WaitingCall = Type.Object({
  action: Type.Enum(['validate', 'provision', 'unprovision', 'updateacl', 'run']),
  product: Text,
  environment: Text,
  adapter: Text,
  component: Text,
  deploymentId: Type.Optional(Uuid),
  removeData: Type.Optional(Type.Boolean()),
  refs: Type.Optional(Type.Array(Text, { description: 'All who would have access afterwards' })),
});
export type WaitingCall = Static<typeof WaitingCall>;

export const HoldQueue = Type.Object({
  ...Hold.properties,
  calls: Type.Array(WaitingCall, { description: 'What adapters would be sent if it were released now' }),
  digest: Type.String({ description: 'Stands for these calls' }),
});
export type HoldQueue = Static<typeof HoldQueue>;

export const NewRollout = Type.Object(
  {
    adapter: Name,
    environment: Name,
    batchSize: Type.Optional(Type.Integer({ minimum: 1, maximum: 200, description: 'By default 5' })),
  },
  closed,
);
export type NewRollout = Static<typeof NewRollout>;

export const RolloutSummary = Type.Object({
  id: Uuid,
  status: Type.Enum(['running', 'succeeded', 'failed', 'cancelled']),
  adapter: Text,
  environment: Text,
  tally: Type.Optional(
    Type.Object(
      { products: Type.Integer(), succeeded: Type.Integer(), failed: Type.Integer(), skipped: Type.Integer() },
      { description: 'One that has succeeded may have skipped some products' },
    ),
  ),
  createdBy: Text,
  createdAt: Time,
});
export type RolloutSummary = Static<typeof RolloutSummary>;

export const Rollout = Type.Object({
  ...RolloutSummary.properties,
  products: Type.Array(
    Type.Object({
      id: Text,
      batch: Type.Integer(),
      status: Type.Enum(['pending', 'running', 'succeeded', 'failed', 'skipped']),
      planId: Type.Optional(Uuid),
      deploymentId: Type.Optional(Uuid),
      note: Maybe,
    }),
  ),
});
export type Rollout = Static<typeof Rollout>;

export const Check = Type.Object({
  name: Text,
  status: Type.Enum(['ok', 'warning', 'failed']),
  detail: Text,
  fix: Maybe,
});
export type Check = Static<typeof Check>;

/** What `/readyz` answers. */
export interface Readiness {
  status: 'ready' | 'unavailable';
  checks: { database: boolean; temporal: boolean };
  problems?: Check[];
}
