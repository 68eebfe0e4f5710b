import { type Command, InvalidArgumentError } from 'commander';
import { ApiError } from '../../api-client/createClient.js';
import { allItems } from '../../core/allItems.js';
import { ExpectedError } from '../../core/errors.js';
import { type Data, textOf, valueAt } from '../../core/yaml/data.js';
import type { Answer, Answering } from '../answer.js';
import { connect } from '../connect.js';
import { repeated } from '../options.js';
import { renderDbtImport } from '../render/imports.js';
import { tell } from '../terminal.js';

type Pairs = Record<string, string>;

interface Options {
  out: string;
  domain?: string;
  name?: string;
  owner?: string;
  select?: string[];
  source?: Pairs;
  var?: Pairs;
  envVar?: Pairs;
  external?: boolean;
  schema?: string;
  dryRun?: boolean;
}

/** The parsers of the options that all imports of products share. */
type Parsers = Record<'segment' | 'ref', (text: string) => string>;

export function addDbtImport(imports: Command, answer: Answering, { segment, ref }: Parsers): void {
  imports
    .command('dbt')
    .description('write a product that runs a dbt project, or bring such a product up to date')
    .argument('<project>', "the project's folder, or its manifest.json, which needs no dbt")
    .requiredOption('--out <folder>', "the product's folder. Edits that were made there since the last import stay")
    .option('--domain <name>', "the product's domain (default: imported)", segment)
    .option('--name <name>', "the product's name (default: the project's)", segment)
    .option(
      '--owner <ref>',
      "such as group:sales-data (default: the domain's owner in the catalog, else group:DOMAIN)",
      ref,
    )
    .option('--select <model>', 'give a port to this model, or to those with tag:NAME; may be repeated', repeated)
    .option('--source <source.table=port>', 'the id of the port that a source is; may be repeated', pairs)
    .option('--var <name=value>', 'a var of the project; may be repeated', pairs)
    .option('--env-var <name=value>', 'what env_var finds, which is no secret; may be repeated', pairs)
    .option('--external', 'your team goes on running dbt, and Meshwright only makes the ports')
    .option('--schema <name>', "where your own dbt builds (default: the manifest's); implies --external")
    .option('--dry-run', 'show what would change, and write nothing')
    .action(answer.with(fromDbt));
}

async function fromDbt(path: string, { out, dryRun, source, var: vars, envVar, ...rest }: Options): Promise<Answer> {
  const { importDbt } = await import('../../runtime/importDbt.js');
  const { domain, name, owner, select, external, schema } = rest;
  const choices = { domain, name, owner, select, external, schema, sources: source, vars, env: envVar };
  const result = await importDbt(path, { out, dryRun, choices, findPorts, findDomain });
  return { value: result, text: renderDbtImport(result) };
}

async function findPorts(): Promise<string[]> {
  try {
    const api = await connect();
    const listings = await allItems((cursor) => api('GET /listings', { cursor }));
    return [...new Set(listings.filter(({ consumable, parent }) => consumable && parent).map(({ id }) => id))];
  } catch (error) {
    if (!(error instanceof ExpectedError || error instanceof ApiError)) throw error;
    tell(`The sources are not compared with the marketplace. ${error.message}`);
    return [];
  }
}

/** An import needs no server, and says whom it has made the owner. */
async function findDomain(name: string): Promise<{ owner: string | undefined } | undefined> {
  try {
    const { spec } = await (await connect())('GET /entities/:ref', { ref: `domain:${name}` });
    const owner = textOf(valueAt(spec as Data, 'owner'));
    return { owner: owner === undefined || owner.includes(':') ? owner : `group:${owner}` };
  } catch (error) {
    if (error instanceof ExpectedError || error instanceof ApiError) return undefined;
    throw error;
  }
}

function pairs(text: string, earlier: Pairs = {}): Pairs {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined || value === undefined) throw new InvalidArgumentError('Write it as NAME=VALUE.');
  return { ...earlier, [name]: value };
}
