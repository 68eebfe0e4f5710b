import { dbtAliasOf, type DbtManifest, type DbtNode } from '../../../adapters-sdk/index.js';
import { lineageOfSelects } from '../lineage/lineageOfSelects.js';
import { quote } from '../names.js';

const REF = /\{\{-?\s*ref\(\s*["'](\w+)["']\s*\)\s*-?\}\}/g;
const EXPRESSION = /\{\{[^]*?\}\}/g;
/** Stands for what Jinja would put there. Where it reaches a column's name, the columns are not known. */
const UNKNOWN = 'mw_jinja';
const SILENT =
  /\{#[^]*?#\}|\{\{-?\s*config\([^]*?\)\s*-?\}\}|\{%-?\s*if is_incremental\(\)\s*-?%\}(?:(?!\{%)[^])*\{%-?\s*endif\s*-?%\}/g;

/**
 * The names of the columns of each model whose SQL tells them without a database, by the model's id. `files` are the
 * project's, of which the seeds have their columns in the first line.
 */
export function foreseeColumns({ nodes }: DbtManifest, files: Record<string, string>): Map<string, string[]> {
  const ofType = (type: string) => Object.values(nodes).filter(({ resource_type: it }) => it === type);
  const models = ofType('model');
  const seeds = ofType('seed').map((seed) => ({ name: dbtAliasOf(seed), columns: headerOf(seed, files) }));
  const aliases = new Map(
    [...models, ...ofType('seed')]
      .filter(({ version, latest_version: latest }) => (version ?? null) === (latest ?? null))
      .map((node) => [node.name, dbtAliasOf(node)]),
  );
  const selects = models.map((model) => {
    const sql = (model.raw_code ?? '')
      .replaceAll(SILENT, '')
      .replaceAll(REF, (_all, name: string) => quote(aliases.get(name) ?? name))
      .replaceAll(EXPRESSION, UNKNOWN);
    return { name: dbtAliasOf(model), sql: model.compiled_code ?? (sql.includes('{%') ? '' : sql) };
  });

  const { relations } = lineageOfSelects(selects, { relations: seeds });
  const whole = new Map(relations.filter(({ defined }) => defined).map(({ table, columns }) => [table, columns]));
  return new Map(
    models.flatMap((model) => {
      const names = whole.get(dbtAliasOf(model))?.map(({ name }) => name) ?? [];
      return names.length > 0 && !names.some((name) => name === '*' || name.includes(UNKNOWN))
        ? [[model.unique_id, names]]
        : [];
    }),
  );
}

/** Only of a header that needs no quotes. */
function headerOf({ original_file_path: path }: DbtNode, files: Record<string, string>): string[] | undefined {
  return /^[a-z_0-9]+(?:,[a-z_0-9]+)*(?=\n)/.exec(files[path ?? ''] ?? '')?.[0].split(',');
}
