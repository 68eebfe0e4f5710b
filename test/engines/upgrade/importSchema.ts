import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { newFolder, sql } from '../../support/backends.js';
import { deploy } from './operations.js';

const CRM = readFileSync(new URL('crm.sql', import.meta.url), 'utf8');
const CONTACTS = 'contacts/catalog-info.yaml';

/** The release adopts the tables of a schema that it has imported. */
export async function adoptSchema(release, environment) {
  const home = `crm${environment}`;
  const imported = await importSchema(release, { home, environment });
  return { ...imported, home, table: `${home}.contacts` };
}

/** The release imports a schema for another environment to adopt, and so makes tables of its own in this one. */
export async function copySchema(release, environment) {
  const home = `copy${environment}`;
  const adopter = environment === 'production' ? 'qa' : 'production';
  const imported = await importSchema(release, { home, environment, adopter });
  const schema = `shop_${home}_1_${environment}`;
  for (const table of ['companies', 'contacts', 'calls']) {
    await sql(release.warehouse, `INSERT INTO ${schema}.${table} SELECT * FROM ${home}.${table}`);
  }
  return { ...imported, table: `${schema}.contacts` };
}

async function importSchema(release, { home, environment, adopter = undefined }) {
  await sql(release.warehouse, `CREATE SCHEMA ${home}; SET search_path = ${home}; ${CRM}`);
  // The release's copy uses the enum of the original, which takes this right.
  if (adopter) await sql(release.warehouse, `GRANT USAGE ON SCHEMA ${home} TO PUBLIC`);
  const folder = join(newFolder(), 'crm');
  const options = ['--schema', home, '--domain', 'shop', '--ports', '--out', folder];
  if (adopter) options.push('--env', adopter);
  const { id } = await release.cli('import', 'postgres', release.warehouse, ...options);
  const sources = readSources(folder);
  await deploy(release, { environment, sources });

  function requestWithColumn(name) {
    const contacts = parse(sources[CONTACTS]);
    contacts.spec.mesh.dataContract.schema.push({ name, dataType: 'TEXT' });
    return { environment, sources: { ...sources, [CONTACTS]: stringify(contacts) } };
  }

  return {
    unit: { product: id, environment },
    schemas: [home, `shop_${home}_1_${environment}`],
    request: { environment, sources },
    requestWithColumn,
  };
}

function readSources(folder) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => path.endsWith('.yaml'));
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path), 'utf8')]));
}
