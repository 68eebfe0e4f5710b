import type { Credentials } from '../../../adapters-sdk/index.js';
import { type Address, TECHNOLOGY } from './addressOf.js';

interface Login {
  database: string;
  /** This and the password need no escaping in a URL. */
  user: string;
  password: string;
  expiresAt: Date;
  /** The port's view, as SQL names it. */
  view: string;
}

export function credentialsOf({ host, port, sslMode }: Address, login: Login): Credentials {
  const { database, user, password, view } = login;
  const place = `${host.includes(':') ? `[${host}]` : host}:${port}/${encodeURIComponent(database)}`;
  const ssl = sslMode === undefined ? [] : [`sslmode=${sslMode}`];
  const url = [`postgresql://${user}:${password}@${place}`, ...ssl].join('?');
  const select = `SELECT * FROM ${view} LIMIT 10`;
  const python = [
    'import psycopg',
    '',
    `with psycopg.connect(${JSON.stringify(url)}) as connection:`,
    `    for row in connection.execute(${JSON.stringify(select)}):`,
    '        print(row)',
  ];
  const form = [
    `Connector: ${TECHNOLOGY}`,
    `Server: ${host}`,
    `Port: ${port}`,
    `Database: ${database}`,
    `User: ${user}`,
    `Password: ${password}`,
    ...(sslMode === undefined ? [] : [`SSL mode: ${sslMode}`]),
    `View: ${view}`,
  ];

  return {
    technology: TECHNOLOGY,
    url,
    host,
    port,
    database,
    user,
    password,
    expiresAt: login.expiresAt.toISOString(),
    examples: [
      { name: 'psql', text: `psql ${forShell(url)} -c ${forShell(select)}` },
      {
        name: 'JDBC',
        text: `jdbc:postgresql://${place}?${[`user=${user}`, `password=${password}`, ...ssl].join('&')}`,
      },
      { name: 'Python', text: python.join('\n') },
      { name: 'BI tool', text: form.join('\n') },
    ],
  };
}

function forShell(text: string): string {
  return `'${text.replaceAll("'", String.raw`'\''`)}'`;
}
