/** What a workload's component says. */
import { type Component, type Problem, type Static, Type } from '../../../adapters-sdk/index.js';
import { keyOf, productIdIn, schemaOf } from '../names.js';
import { parseStatements, type Statement } from '../sql/parse.js';
import { textsOf } from './fields.js';

export const WorkloadSpecific = Type.Object({ sql: Type.String({ minLength: 1 }) }, { additionalProperties: false });

export interface Workload {
  kind: 'workload';
  key: string;
  component: Component;
  sql: string;
  statements: Statement[];
  problems: Problem[];
  warnings: Problem[];
}

export function describeWorkload(component: Component, { sql }: Static<typeof WorkloadSpecific>): Workload {
  const { statements, fault } = parseStatements(sql);
  const problems = fault
    ? [
        {
          message: `specific.sql, line ${fault.line}: ${fault.message}`,
          field: 'specific.sql',
          solution: 'Correct the SQL.',
        },
      ]
    : [];
  return { kind: 'workload', key: keyOf(component), component, sql, statements, problems, warnings: [] };
}

/** The ports in its `readsFrom`, each with the schema of its product. */
export function portsReadBy(
  { component }: Workload,
  environment: string | undefined,
): { key: string; schema: string }[] {
  return textsOf(component.readsFrom).flatMap((id) => {
    const product = productIdIn(id);
    return product ? { key: keyOf({ id }), schema: schemaOf({ product: { id: product }, environment }) } : [];
  });
}
