/** What the component of a dbt workload says. */
import { type Component, dbtSettingsOf, type Problem, type Static, Type } from '../../../adapters-sdk/index.js';
import { fieldsOf, textOf, textsOf } from '../describe/fields.js';
import { keyOf, productIdIn } from '../names.js';

const closed = { additionalProperties: false };
const Text = Type.String({ minLength: 1 });
const Texts = Type.Record(Type.String(), Type.String());

export const DbtSpecific = Type.Object(
  {
    /** Its files, by their paths. In an entity: `{ $dbt: ./FOLDER }`. */
    project: Type.Optional(Texts),
    /** In place of `project`: the team runs dbt by itself, into this schema. */
    external: Type.Optional(Type.Object({ schema: Text }, closed)),
    /** For each `source.table`, the id of another product's port, or the name of one of this product's tables. */
    sources: Type.Optional(Texts),
    vars: Type.Optional(Type.Record(Type.String(), Type.Unknown())),
    /** What `env_var` finds. It is a part of the descriptor, and so no place for a secret. */
    env: Type.Optional(Texts),
    threads: Type.Optional(Type.Integer({ minimum: 1, maximum: 16 })),
    /** Off for a project whose columns depend on its rows, and so cannot be told from empty tables. */
    rehearse: Type.Optional(Type.Boolean()),
  },
  closed,
);
export type DbtSpecific = Static<typeof DbtSpecific>;

export const DbtWorkloadSpecific = Type.Object({ dbt: DbtSpecific }, closed);

export interface DbtWorkload extends DbtSpecific {
  kind: 'dbt';
  key: string;
  component: Component;
  problems: Problem[];
  warnings: Problem[];
}

export function describeDbt(component: Component, specific: DbtSpecific): DbtWorkload {
  const problems = specific.external ? problemsOfExternal(component, specific) : problemsOfOwn(component, specific);
  return { ...specific, kind: 'dbt', key: keyOf(component), component, problems, warnings: [] };
}

function problemsOfExternal({ trigger }: Component, { external, ...others }: DbtSpecific): Problem[] {
  const { schedule, after, audit } = fieldsOf(trigger);
  const idle = [
    ...Object.keys(others).map((key) => `specific.dbt.${key}`),
    ...Object.entries({ schedule, after, audit }).flatMap(([key, value]) => (value ? `trigger.${key}` : [])),
  ];
  return idle.map((field) => ({
    message: `${field} has no effect, since the team runs this dbt project by itself`,
    field,
    solution: 'Remove it, or remove specific.dbt.external.',
  }));
}

function problemsOfOwn(component: Component, { project, sources = {} }: DbtSpecific): Problem[] {
  if (!project) {
    const solution = 'Give it project: { $dbt: ./FOLDER }. If your team runs dbt, give it external: { schema: NAME }.';
    return [{ message: 'specific.dbt names no project', field: 'specific.dbt', solution }];
  }
  const listed = textsOf(component.readsFrom).map((id) => keyOf({ id }));
  const problems: Problem[] = Object.entries(sources)
    .filter(([, id]) => productIdIn(id) !== undefined && !listed.includes(keyOf({ id })))
    .map(([source, id]) => ({
      message: `The source ${source} is ${id}, which is not in readsFrom`,
      field: 'readsFrom',
      solution: 'Add it there.',
    }));
  if (fieldsOf(component.trigger).onDeploy === false) {
    problems.push({
      message: 'A dbt project must run when it is deployed, since its ports show what it builds',
      field: 'trigger.onDeploy',
      solution: 'Remove trigger.onDeploy.',
    });
  }
  return [...problems, ...problemsOfProject(project)];
}

function problemsOfProject(project: Record<string, string>): Problem[] {
  const field = 'specific.dbt.project';
  const stray = Object.keys(project).find((path) => path.split('/').some((part) => /^\.{0,2}$|[\\\0]/.test(part)));
  if (stray !== undefined) {
    const solution = 'Write it from the folder of dbt_project.yml, such as models/orders.sql.';
    return [{ message: `"${stray}" is no path inside the dbt project`, field, solution }];
  }
  try {
    dbtSettingsOf(project);
    for (const [path, text] of Object.entries(project))
      if (path.endsWith('/dbt_project.yml')) dbtSettingsOf({ 'dbt_project.yml': text });
    return [];
  } catch (error) {
    const { message, fix } = fieldsOf(error);
    return [{ message: `The dbt project cannot be used: ${textOf(message) ?? ''}`, field, solution: textOf(fix) }];
  }
}
