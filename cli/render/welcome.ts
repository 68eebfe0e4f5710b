import { relative } from 'node:path';
import { defaultDataFolder } from '../../runtime/dataFolder.js';
import type { Server } from '../../runtime/startServer.js';
import { paint } from '../terminal.js';
import { aligned, indent, lines } from './text.js';

export function renderWelcome({
  url,
  signInUrl,
  temporalUrl,
  folder,
  demo,
}: Omit<Server, 'failure' | 'stop'> & { folder: string }): string {
  const places = [
    ...(signInUrl ? [['Sign in', signInUrl]] : []),
    ['API', `${url}/api/v1/openapi.json`],
    ...(temporalUrl ? [['Temporal', temporalUrl]] : []),
    ['Data', folder],
  ];
  const ready = lines(`Meshwright is ready at ${url}`, indent(aligned(places).join('\n')));
  if (!demo) return ready;

  const { product, environment, status, query, psql } = demo;
  const file = relative('.', demo.file).startsWith('..') ? demo.file : relative('.', demo.file);
  const next = lines(
    folder !== defaultDataFolder() && `export MESHWRIGHT_DATA=${folder}`,
    'npx meshwright catalog list',
    `npx meshwright status ${product} --env ${environment}`,
    `npx meshwright plan ${file} --env ${environment}    ${paint('dim', '# after adding a column to it')}`,
    `npx meshwright deploy ${file} --env ${environment}`,
  );
  const rows = query && `Read its rows:\n${indent(`${psql} -c '${query}'`)}`;
  return [
    ready,
    lines(`The demo company is in the catalog. Its product ${product} is ${status} in ${environment}.`, rows),
    `Try next:\n${indent(next)}`,
  ].join('\n\n');
}
