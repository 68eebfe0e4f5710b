/** Makes a team's project build into one schema, and find its sources where they are in this environment. */

/** Where each `source.table` is, if not where the project says. */
export type SourcePlaces = Record<string, { schema: string; name: string }>;

export const ENV_PREFIX = 'MESHWRIGHT_DBT_';

const OVERRIDDEN = /(\{%-?\s*macro\s+)(generate_schema_name|generate_database_name|source)(?=\s*\()/g;
/** Snapshots that name a place in this older way do not ask the macros for one. */
const SNAPSHOT_PLACE = /(?<!set\s+)\btarget_(schema|database)(?=["']?\s*[=:])/g;
const ENV_VAR = /\b(env_var\(\s*\\?["'])(\w+)/g;

/**
 * The project's own macros of the names that we override are renamed, since dbt refuses two. So are the variables in
 * `env`: under its own name, one such as PYTHONPATH would steer the process.
 */
export function redirectProject(files: Record<string, string>, env: Record<string, string>): Record<string, string> {
  const redirected = Object.entries(files).map(([path, written]) => {
    if (/\.csv$/i.test(path)) return [path, written] as const;
    const text = written
      .replaceAll(OVERRIDDEN, '$1replaced_$2')
      .replaceAll(ENV_VAR, (all, start: string, name: string) =>
        Object.hasOwn(env, name) ? start + ENV_PREFIX + name : all,
      );
    const mayHoldSnapshot = /\.ya?ml$/.test(path) || /\{%-?\s*snapshot\s/.test(text);
    return [path, mayHoldSnapshot ? text.replaceAll(SNAPSHOT_PLACE, 'replaced_target_$1') : text] as const;
  });
  return Object.fromEntries(redirected);
}

/** Macros of the root project take the place of dbt's own. */
export function overridingMacros(places: SourcePlaces): string {
  const paths = Object.entries(places).map(([source, { schema, name }]) => [source, { schema, identifier: name }]);
  return `
{% macro generate_schema_name(custom_schema_name, node) %}{{ return(target.schema) }}{% endmacro %}

{% macro generate_database_name(custom_database_name, node) %}{{ return(target.database) }}{% endmacro %}

{% macro source(source_name, table_name) %}
  {% set place = ${JSON.stringify(Object.fromEntries(paths))}.get(source_name ~ '.' ~ table_name, {}) %}
  {% set relation = builtins.source(source_name, table_name).replace_path(database=target.database, **place) %}
  {{ return(relation.quote(schema=true, identifier=true) if place else relation) }}
{% endmacro %}
`;
}
