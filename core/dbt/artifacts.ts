/** What we read of the files that dbt writes. They have many more fields, which differ between its versions. */
import { type Static, type TSchema, Type } from 'typebox';
import { Check, Errors } from 'typebox/value';
import { InputError } from '../errors.js';

const maybe = <Schema extends TSchema>(schema: Schema) => Type.Optional(Type.Union([schema, Type.Null()]));
const byId = <Schema extends TSchema>(schema: Schema) => Type.Record(Type.String(), schema);
const Text = Type.String();
const Texts = Type.Array(Text);
const Bag = byId(Type.Unknown());
const Version = Type.Union([Text, Type.Number()]);
const Constraints = maybe(Type.Array(Type.Object({ type: Text, columns: maybe(Texts) })));

const Column = Type.Object({
  name: Text,
  description: maybe(Text),
  data_type: maybe(Text),
  quote: maybe(Type.Boolean()),
  tags: maybe(Texts),
  meta: maybe(Bag),
  constraints: Constraints,
});
export type DbtColumn = Static<typeof Column>;

/** A model, a seed, a snapshot or a test. */
const Node = Type.Object({
  unique_id: Text,
  resource_type: Text,
  name: Text,
  package_name: maybe(Text),
  original_file_path: maybe(Text),
  schema: maybe(Text),
  alias: maybe(Text),
  description: maybe(Text),
  tags: maybe(Texts),
  meta: maybe(Bag),
  access: maybe(Text),
  group: maybe(Text),
  version: maybe(Version),
  latest_version: maybe(Version),
  deprecation_date: maybe(Text),
  columns: maybe(byId(Column)),
  constraints: Constraints,
  config: maybe(Bag),
  checksum: maybe(Type.Object({ checksum: Text })),
  depends_on: maybe(Type.Object({ nodes: maybe(Texts), macros: maybe(Texts) })),
  raw_code: maybe(Text),
  compiled_code: maybe(Text),
  attached_node: maybe(Text),
  column_name: maybe(Text),
  test_metadata: maybe(Type.Object({ name: Text, namespace: maybe(Text), kwargs: maybe(Bag) })),
});
export type DbtNode = Static<typeof Node>;

const Source = Type.Object({
  unique_id: Text,
  source_name: Text,
  name: Text,
  schema: Text,
  identifier: Text,
  meta: maybe(Bag),
});
export type DbtSource = Static<typeof Source>;

const Manifest = Type.Object({
  metadata: Type.Object({ project_name: maybe(Text), invocation_id: maybe(Text) }),
  nodes: byId(Node),
  sources: maybe(byId(Source)),
  macros: maybe(byId(Type.Object({ macro_sql: Text, depends_on: maybe(Type.Object({ macros: maybe(Texts) })) }))),
  groups: maybe(byId(Type.Object({ name: Text, owner: maybe(Bag) }))),
});
export type DbtManifest = Static<typeof Manifest>;

const Result = Type.Object({
  unique_id: Text,
  status: Text,
  message: maybe(Text),
  failures: maybe(Type.Number()),
  adapter_response: maybe(Type.Object({ rows_affected: maybe(Type.Number()) })),
});
export type DbtResult = Static<typeof Result>;

const RunResults = Type.Object({
  metadata: Type.Object({ invocation_id: Text, generated_at: Text, invocation_started_at: maybe(Text) }),
  results: Type.Array(Result),
  elapsed_time: Type.Number(),
  args: maybe(Type.Object({ which: maybe(Text), empty: maybe(Type.Boolean()) })),
});
export type DbtRunResults = Static<typeof RunResults>;

const Catalog = Type.Object({
  nodes: byId(Type.Object({ columns: byId(Type.Object({ name: Text, type: Text, index: Type.Number() })) })),
});
export type DbtCatalog = Static<typeof Catalog>;

/** `file` is what an error calls the text. */
export function readDbtManifest(text: string, file = 'manifest.json'): DbtManifest {
  return read(Manifest, text, { file, fix: 'Give the target/manifest.json that "dbt parse" writes.' });
}

export function readDbtRunResults(text: string, file = 'run_results.json'): DbtRunResults {
  return read(RunResults, text, { file, fix: 'Give the target/run_results.json that "dbt build" writes.' });
}

export function readDbtCatalog(text: string, file: string): DbtCatalog {
  return read(Catalog, text, { file, fix: 'Write it anew with "dbt docs generate", or delete it.' });
}

function read<Schema extends TSchema>(
  schema: Schema,
  text: string,
  { file, fix }: { file: string; fix: string },
): Static<Schema> {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    throw new InputError(`${file} is not JSON: ${(cause as Error).message}`, { cause, fix });
  }
  if (Check(schema, value)) return value;
  const [error] = Errors(schema, value);
  throw new InputError(`${file} is not what dbt writes: ${error?.instancePath || 'it'} ${error?.message ?? ''}`, {
    fix,
  });
}
