import { limitsOf } from '../../core/access/limitsOf.js';
import type { QueryResult } from '../../core/access/protocol.js';
import type { Connection, Login, PortAccess, Reader, Usage } from '../../core/access/readingSchemas.js';
import { count } from '../../core/quantities.js';
import { renderGrants } from './access.js';
import { aligned, indent, lines, renderStatus, table } from './text.js';

export function renderConnection(connection: Connection): string {
  const { id, technology, host, port, database, user, password, sessionToken, expiresAt, examples } = connection;
  const facts = [
    ['Host', host],
    ['Port', String(port)],
    ['Database', database],
    ['User', user],
    ['Password', password],
    ...(sessionToken === undefined ? [] : [['Session token', sessionToken]]),
  ];
  return lines(
    `Login ${id} to ${technology}, until ${expiresAt}. The password is shown only now.`,
    indent(lines(...aligned(facts))),
    ...examples.map(({ name, text }) => `\n${name}:\n${indent(text)}`),
  );
}

export function renderLogins(logins: Login[]): string {
  return table(
    ['LOGIN', 'STATUS', 'USER', 'ENVIRONMENT', 'UNTIL', 'NOTE'],
    logins.map((it) => [it.id, renderStatus(it.status), it.user ?? '', it.environment, it.expiresAt, it.note ?? '']),
  );
}

/** A value's own line breaks and control characters are shown as escapes, so that it stays in its cell. */
export function renderResult({ columns, rows }: QueryResult): string {
  const cell = (value: string | null) =>
    value?.replaceAll(/\p{Cc}/gu, (it) => JSON.stringify(it).slice(1, -1)) ?? 'NULL';
  const headings = columns.map(({ name }) => cell(name));
  return lines(
    table(
      headings,
      rows.map((row) => row.map(cell)),
    ),
    `(${count(rows.length, 'row')})`,
  );
}

export function renderPortAccess(access: PortAccess): string {
  const { identity, port, environment, status, until, grants, pending } = access;
  const standing = {
    none: 'cannot read',
    pending: 'waits for a decision on',
    granting: 'is being let into',
    active: 'can read',
    revoking: 'is being shut out of',
  }[status];
  return lines(
    `${identity} ${standing} ${port} in ${environment}${until ? ` until ${until}` : ''}`,
    ...(status === 'active' ? limitsOf(access) : []).map((limit) => indent(limit)),
    ...pending.map(({ id }) => indent(`Request ${id} is pending.`)),
    grants.length > 0 && renderGrants(grants),
  );
}

export function renderUsage({ since, people, unused }: Usage): string {
  const rows = people.map((it) => [it.identity, String(it.queries), it.lastQueryAt ?? '', it.hasLogin ? 'yes' : 'no']);
  return lines(
    people.length > 0
      ? table(['IDENTITY', 'QUERIES', 'LAST QUERY', 'HELD A LOGIN'], rows)
      : `No use was seen since ${since}.`,
    unused.length > 0 && `\nNo query and no login since ${since}:\n${renderGrants(unused)}`,
  );
}

export function renderReaders(readers: Reader[]): string {
  return table(
    ['IDENTITY', 'THROUGH', 'PORT', 'ENVIRONMENT', 'FROM', 'UNTIL', 'UNMASKED', 'APPROVED BY'],
    readers.map((it) => [
      it.identity,
      it.through ?? '',
      it.port,
      it.environment,
      it.startedAt,
      it.endedAt ?? 'now',
      it.unmasked ? 'yes' : 'no',
      it.approvedBy.join(', '),
    ]),
  );
}
