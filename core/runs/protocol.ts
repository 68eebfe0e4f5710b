/** Our addition to the adapter protocol for running a workload once. */
import { type Static, Type } from 'typebox';

const Text = Type.String();
const Time = Type.String({ format: 'date-time' });
const Count = Type.Integer({ minimum: 0 });

/** Where the window of a workload's first run begins, unless its trigger has a `start`. */
export const BEGINNING_OF_TIME = '1970-01-01T00:00:00.000Z';

/** What the platform asks for, in `/v1/run` and in the `/v1/provision` of a workload that runs when it is deployed. */
export const RunOrder = Type.Object({
  /** The same in every attempt, so that an adapter can tell a run that it has committed already. */
  id: Type.String({ format: 'uuid' }),
  /** The time whose data is wanted: `from` is in it, and `to` is not. */
  window: Type.Object({ from: Time, to: Time }),
  /** Whether to publish only if the product's contracts still hold. */
  audit: Type.Boolean(),
});
export type RunOrder = Static<typeof RunOrder>;

/** One test of a run's data. It holds counts, and never a value. */
export const RunCheck = Type.Object({
  name: Text,
  passed: Type.Boolean(),
  port: Type.Optional(Type.String({ description: 'The id of the port whose contract it is about' })),
  message: Type.Optional(Type.String({ description: 'What is wrong, such as "3 rows have no email"' })),
  promises: Type.Optional(Type.Array(Text, { description: 'The ids of the promises that it gives a verdict on' })),
});
export type RunCheck = Static<typeof RunCheck>;

export const TableRows = Type.Object({
  table: Text,
  written: Type.Integer({ minimum: 0, description: 'Inserted or updated' }),
  deleted: Type.Optional(Count),
});
export type TableRows = Static<typeof TableRows>;

export const RunOutcome = Type.Object({
  rows: Type.Optional(Type.Array(TableRows)),
  checks: Type.Optional(Type.Array(RunCheck)),
  withheld: Type.Optional(Type.Boolean({ description: 'Whether nothing was published, since a check had failed' })),
});
export type RunOutcome = Static<typeof RunOutcome>;

/** Why a batch was withheld, a line for each check. */
export function failedChecksOf({ checks = [] }: RunOutcome): string[] {
  return checks
    .filter(({ passed }) => !passed)
    .map(({ name, port, message }) => [port?.split(':').at(-1), name, message].filter(Boolean).join(': '));
}
