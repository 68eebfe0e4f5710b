import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { newFolder, sql } from '../../support/backends.js';
import { deploy } from './operations.js';

const CRM = readFileSync(new URL('crm.sql', import.meta.url), 'utf8');
const CONTACTS = 'contacts/catalog-info.yaml';

/** Makes a schema as an application would, and has the release import it and adopt its tables. */
export async function importSchema(release, environment) {
  const home = `crm${environment}`;
  await sql(release.warehouse, `CREATE SCHEMA ${home}; SET search_path = ${home}; ${CRM}`);
  const folder = join(newFolder(), 'crm');
  const options = ['--schema', home, '--domain', 'shop', '--ports', '--out', folder];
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
    home,
    schemas: [home, `shop_${home}_1_${environment}`],
    table: `${home}.contacts`,
    request: { environment, sources },
    requestWithColumn,
  };
}

function readSources(folder) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => path.endsWith('.yaml'));
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path), 'utf8')]));
}
