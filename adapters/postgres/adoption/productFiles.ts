/** The entities of a product that adopts a schema's tables. */
import type { Fields } from '../../../adapters-sdk/index.js';
import { POSTGRES_ADAPTER_ID } from '../names.js';
import { commentOn, describeTable, describeView } from '../storage/columnListOf.js';
import { needsIn, reach } from '../structure/graph.js';
import { type Item, itemsOf } from '../structure/item.js';
import type { Survey } from './importSchema.js';
import { looksSecret } from './looksSecret.js';

export interface Naming {
  schema: string;
  domain: string;
  name: string;
  owner: string;
  /** The only environment that adopts. The others then make tables of their own. */
  environment?: string;
  /** Whether each table and view gets an output port. */
  hasPorts?: boolean;
}

const VERSION = '1.0.0';

export function productIdOf({ domain, name }: Naming): string {
  return `urn:dmb:dp:${domain}:${name}:1`;
}

/** What a name becomes as a part of an id. */
export function slugOf(name: string, fallback: string): string {
  const plain = name.normalize('NFKD').replaceAll(/\p{M}/gu, '').toLowerCase();
  return plain.replaceAll(/[^a-z0-9]+/g, '-').replaceAll(/^-|-$/g, '') || fallback;
}

export interface ProductFiles {
  /** Each document or text by its path. */
  files: Map<string, Fields | string>;
  /** What no port shows, since it looks like a secret. A column is named as `table.column`. */
  withheld: string[];
}

const STORAGE = 'tables';

export function productFiles({ comment, structure, ddl }: Survey, naming: Naming): ProductFiles {
  const { schema, environment } = naming;
  const adoption = { adopt: { schema } };
  const specific = { ddl: { $text: './schema.sql' }, ...(environment === undefined && adoption) };
  const storage = { folder: STORAGE, type: 'storage', title: 'Tables', description: `The schema ${schema}` };
  const files = new Map<string, Fields | string>([
    ['catalog-info.yaml', systemOf(comment, naming)],
    ['domain/catalog-info.yaml', domainOf(naming)],
    [`${STORAGE}/catalog-info.yaml`, componentOf(storage, naming, { specific })],
    [`${STORAGE}/schema.sql`, ddl],
  ]);
  if (environment) files.set(`${STORAGE}/environments/${environment}/configurations.yaml`, { specific: adoption });

  const withheld: string[] = [];
  const taken = new Set(itemsOf(structure).map(({ name }) => name));
  const isShown = ({ kind, partition, isPopulated }: Item) =>
    kind === 'view' || (kind === 'table' && !partition) || isPopulated === true;
  for (const relation of naming.hasPorts
    ? itemsOf(structure, isShown).sort((a, b) => a.name.localeCompare(b.name))
    : []) {
    const columns =
      relation.kind === 'table'
        ? describeTable(structure, relation.name).schema
        : describeView(relation, [], structure);
    // Which column of a view shows a secret under another name is not known, so such a view gets no port.
    const sources = reach([relation], needsIn(structure)).filter(
      ({ kind, name }) => kind === 'column' && looksSecret(name),
    );
    if (relation.kind !== 'table' && sources[0]) {
      withheld.push(`the whole view ${relation.name}, which reads the ${sources[0].key}`);
      continue;
    }
    const shown = columns.filter(({ name }) => !looksSecret(name));
    withheld.push(...columns.filter((column) => !shown.includes(column)).map(({ name }) => `${relation.name}.${name}`));
    if (shown.length === 0) continue;
    const aliases = shown
      .map(({ name }) => [withoutSpaces(name, columns), name])
      .filter(([alias, name]) => alias !== name);

    const stem = `${slugOf(relation.name, 'table')}-port`;
    let folder = stem;
    for (let number = 2; taken.has(viewNameOf(folder)); number++) folder = `${stem}-${number}`;
    taken.add(viewNameOf(folder));
    const description = commentOn(structure, relation.key) ?? `The ${relation.kind} ${schema}.${relation.name}`;
    files.set(
      `${folder}/catalog-info.yaml`,
      componentOf({ folder, type: 'outputport', title: `${relation.name} port`, description }, naming, {
        dependsOn: [`urn:dmb:cmp:${naming.domain}:${naming.name}:1:${STORAGE}`],
        specific: {
          view: viewNameOf(folder),
          table: relation.name,
          ...(aliases.length > 0 && { columns: Object.fromEntries(aliases) as Fields }),
        },
        dataContract: { schema: shown.map((column) => ({ ...column, name: withoutSpaces(column.name, columns) })) },
      }),
    );
  }
  return { files, withheld };
}

/** A deployment of the folder takes this one only if the catalog has none of that name. */
function domainOf({ domain, owner }: Naming): Fields {
  return {
    apiVersion: 'backstage.io/v1alpha1',
    kind: 'Domain',
    metadata: { name: domain },
    spec: { owner, mesh: { name: domain } },
  };
}

function systemOf(comment: string | null, { schema, domain, name, owner }: Naming): Fields {
  return {
    apiVersion: 'backstage.io/v1alpha1',
    kind: 'System',
    metadata: { name: `${domain}.${name}.1`, description: comment ?? `The tables of the schema ${schema}` },
    spec: {
      type: 'dataproduct',
      domain: `domain:${domain}`,
      owner,
      mesh: { name, version: VERSION, projectOwner: owner },
    },
  };
}

/** Consumers should not have to quote a name. */
function withoutSpaces(name: string, columns: { name: string }[]): string {
  const joined = name.replaceAll(' ', '_');
  return columns.some((column) => column.name === joined) ? name : joined;
}

/** It keeps the end, which is what tells two long names apart. */
function viewNameOf(folder: string): string {
  return folder.replaceAll('-', '_').slice(-63);
}

function componentOf(
  { folder, type, title, description }: Record<'folder' | 'type' | 'title' | 'description', string>,
  { domain, name, owner }: Naming,
  fields: Fields,
): Fields {
  const system = `${domain}.${name}.1`;
  return {
    apiVersion: 'backstage.io/v1alpha1',
    kind: 'Component',
    metadata: { name: `${system}.${folder}`, description },
    spec: {
      type,
      lifecycle: 'production',
      owner,
      system: `system:${system}`,
      mesh: { name: title, version: VERSION, infrastructureTemplateId: POSTGRES_ADAPTER_ID, ...fields },
    },
  };
}
