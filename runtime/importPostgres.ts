import { mkdir, readdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { AdapterError } from '../adapters-sdk/index.js';
import { offerTables, type Survey, surveySchema } from '../adapters/postgres/adoption/importSchema.js';
import { type Naming, productFiles, productIdOf, slugOf } from '../adapters/postgres/adoption/productFiles.js';
import { codeOf, InputError, messageOf, UnavailableError } from '../core/errors.js';
import { defaultLimits } from '../core/limits.js';
import type { Mapping } from '../core/yaml/data.js';
import { writeYaml } from '../core/yaml/writeYaml.js';

export interface PostgresImportOptions extends Partial<Naming> {
  schema: string;
  out: string;
  tables?: string[];
  /** Whether to leave the offer in the database, or only to say what it would be. */
  offers: boolean;
  /** Whether the offer also lets the product bring in code of its own. */
  trusts?: boolean;
}

export interface PostgresImport {
  id: string;
  status: 'written';
  folder: string;
  files: string[];
  tables: string[];
  skipped: Survey['skipped'];
  /** The columns that look like secrets, and are in no port. */
  withheld: string[];
  offer: { isMade: boolean; sql: string };
}

/** Writes a product whose deployment adopts the tables of a schema. */
export async function importPostgres(url: string, options: PostgresImportOptions): Promise<PostgresImport> {
  const { schema, out, domain = 'imported', name = slugOf(schema, 'tables') } = options;
  const naming = { ...options, domain, name, owner: options.owner ?? `group:${domain}` };
  if (!/^postgres(?:ql)?:\/\//i.test(url))
    throw new InputError('That is no URL of a PostgreSQL database', { fix: URL_FIX });
  await refuseFolderInUse(out);

  const survey = await surveySchema(url, schema, options.tables).catch(explain);
  const { files, withheld } = productFiles(survey, naming);
  if ([...files.keys()].filter((path) => path.endsWith('catalog-info.yaml')).length - 2 > defaultLimits.components) {
    throw new InputError(`The product would have more than ${defaultLimits.components} components`, {
      fix: 'Divide the tables among several products, with --table and --name.',
    });
  }
  for (const [path, content] of files)
    await write(join(out, path), typeof content === 'string' ? content : writeYaml(content as Mapping));

  const id = productIdOf(naming);
  const wish = {
    home: schema,
    product: { id },
    structure: survey.structure,
    isWanted: options.offers,
    trusts: options.trusts,
  };
  return {
    id,
    status: 'written',
    folder: out,
    files: [...files.keys()],
    tables: survey.tables.map((table) => table.name),
    skipped: survey.skipped,
    withheld,
    offer: await offerTables(url, wish).catch(explain),
  };
}

const URL_FIX = 'Give it as postgresql://USER:PASSWORD@HOST:PORT/DATABASE. The password may be in PGPASSWORD.';

function explain(cause: unknown): never {
  if (cause instanceof AdapterError) throw new InputError(cause.message, { cause, fix: cause.solutions.join(' ') });
  throw new UnavailableError(`Cannot read the database: ${messageOf(cause)}`, { cause, fix: URL_FIX });
}

async function refuseFolderInUse(folder: string): Promise<void> {
  const fix = 'Give --out a folder that is new or empty.';
  const entries = await readdir(folder).catch((cause: unknown) => {
    if (codeOf(cause) === 'ENOENT') return [];
    throw new InputError(`Cannot write into ${folder}: ${messageOf(cause)}`, { cause, fix });
  });
  if (entries.some((entry) => !entry.startsWith('.'))) throw new InputError(`${folder} is not empty`, { fix });
}

async function write(file: string, text: string): Promise<void> {
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, text, { flag: 'wx' });
  } catch (cause) {
    throw new InputError(`Cannot write ${file}: ${messageOf(cause)}`, { cause, fix: 'Check --out.' });
  }
}
