import assert from 'node:assert/strict';
import { randomBytes, randomUUID } from 'node:crypto';
import { connect } from './postgres.js';

/** An entry of `people`. Roles belong to the whole server, so each name is new. */
export function newPerson(fields = {}) {
  return { identity: `user:kim_${randomBytes(4).toString('hex')}`, groups: [], unmasked: false, ...fields };
}

/** Has the adapter make a login, and opens a connection with its URL, on which the example's view has a bare name. */
export async function logIn(t, calls, { identity }, expiresAt = new Date(Date.now() + 3_600_000)) {
  const login = { identity, loginId: randomUUID() };
  const credentials = await calls.connect({ ...login, expiresAt });
  assert(credentials.url, JSON.stringify(credentials));
  const client = await connect(t, credentials.url);
  await client.query(`SET search_path = ${/FROM (\w+)\./.exec(credentials.examples[0].text)[1]}`);
  const rows = async (text) => [await client.query(text)].flat().at(-1).rows;
  return { login, credentials, client, rows };
}

export const CUT_OFF = /terminat|not queryable|ECONNRESET|EPIPE/;
