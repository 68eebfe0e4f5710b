import { statSync } from 'node:fs';
import { join } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { InputError } from '../../core/errors.js';
import { defaultLimits } from '../../core/limits.js';
import { readTextFile } from '../../sources/readTextFile.js';
import { folderTree } from '../../sources/trees/folderTree.js';
import { type Answer, type Answering, EXIT } from '../answer.js';
import { connect } from '../connect.js';
import { repeated } from '../options.js';
import { renderImportReport, renderPostgresImport } from '../render/imports.js';
import { tell } from '../terminal.js';
import { addDbtImport } from './importDbt.js';

interface PostgresOptions {
  schema: string;
  out: string;
  domain?: string;
  name?: string;
  owner?: string;
  env?: string;
  table?: string[];
  ports?: boolean;
  offer: boolean;
  trust?: boolean;
}

const DOCUMENTS = /\.(?:ya?ml|json)$/i;

export function addImportCommands(program: Command, answer: Answering): void {
  const imports = program.command('import').description('bring what exists under Meshwright');
  const segment = matching(/^[a-z0-9][a-z0-9-]{0,62}$/, 'Use small letters, digits and dashes.');
  const ref = matching(/^(?:user|group):\S+$/, 'Write user:NAME or group:NAME.');
  addDbtImport(imports, answer, { segment, ref });
  imports
    .command('postgres')
    .description('write a product that adopts the tables of a schema, and leave a marker there that allows it')
    .argument('<url>', 'postgresql://USER:PASSWORD@HOST:PORT/DATABASE')
    .requiredOption('--schema <name>', 'the schema that holds the tables')
    .requiredOption('--out <folder>', 'a new or empty folder')
    .option('--domain <name>', "the product's domain (default: imported)", segment)
    .option('--name <name>', "the product's name (default: the schema's)", segment)
    .option('--owner <ref>', 'such as group:sales-data', ref)
    .option('--env <environment>', 'adopt in this environment only', matching(/^\w[\w.-]*$/, 'That is no name of one.'))
    .option('--table <name>', 'take only this table; may be repeated', repeated)
    .option('--ports', 'give each table and view an output port, without columns that look like secrets')
    .option('--trust', "let the product add and change functions there, which lends it their owner's rights")
    .option('--no-offer', 'write nothing to the database, and print the SQL that offers the tables')
    .action(answer.with(fromPostgres));
  imports
    .command('witboost')
    .description("take over Witboost's adapters, policies, deployments and grants, without provisioning")
    .argument('<folder>', 'the export: YAML and JSON files, at any depth')
    .option('--dry-run', 'check everything, and change nothing')
    .option('--env <environment>', 'for the records that name none')
    .action(answer.with(fromWitboost));
}

function matching(pattern: RegExp, advice: string): (text: string) => string {
  return (text) => {
    if (pattern.test(text)) return text;
    throw new InvalidArgumentError(advice);
  };
}

async function fromPostgres(
  url: string,
  { env, table, ports, offer, trust, ...rest }: PostgresOptions,
): Promise<Answer> {
  const { importPostgres } = await import('../../runtime/importPostgres.js');
  const result = await importPostgres(url, {
    ...rest,
    environment: env,
    tables: table,
    hasPorts: ports,
    offers: offer,
    trusts: trust,
  });
  return { value: result, text: renderPostgresImport(result, env) };
}

async function fromWitboost(folder: string, { env, dryRun }: { env?: string; dryRun?: boolean }): Promise<Answer> {
  const files = await readExport(folder);
  const api = await connect();
  const report = await api('POST /imports/witboost', { body: { files, environment: env, dryRun } });
  return { value: report, text: renderImportReport(report), exit: report.status === 'invalid' ? EXIT.no : EXIT.yes };
}

async function readExport(folder: string): Promise<Record<string, string>> {
  const facts = statSync(folder, { throwIfNoEntry: false });
  if (!facts) throw new InputError(`There is no folder ${folder}`, { fix: 'Check the path.' });
  if (!facts.isDirectory()) return { [folder]: await readTextFile(folder) };

  const all = await (await folderTree(folder, defaultLimits.documentSize)).list('');
  const files: [string, string][] = [];
  for (const path of all.filter((it) => !/(?:^|\/)\./.test(it)).map((it) => join(folder, it))) {
    if (DOCUMENTS.test(path)) files.push([path, await readTextFile(path)]);
    else tell(`${path} is left out, since it is neither YAML nor JSON.`);
  }
  return Object.fromEntries(files);
}
