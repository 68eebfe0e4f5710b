import { resolve } from 'node:path';
import type { Command } from 'commander';
import { ApiError, type Client } from '../../api-client/createClient.js';
import { allItems } from '../../core/allItems.js';
import { isRemote } from '../../core/catalog/parseTarget.js';
import type { Location } from '../../core/catalog/schemas.js';
import { type Trust, TRUSTS } from '../../core/catalog/trust.js';
import { NotFoundError } from '../../core/errors.js';
import { hasErrors } from '../../core/findings.js';
import { count } from '../../core/quantities.js';
import { type Answer, type Answering, EXIT } from '../answer.js';
import { connect, patiently } from '../connect.js';
import { renderLocation } from '../render/catalog.js';
import { renderStatus, table } from '../render/text.js';

const LOCATION = "a location's id, or its URL or path";

export function addLocationCommands(catalog: Command, answer: Answering): void {
  catalog
    .command('add')
    .description('add a location, and wait until it has been read')
    .argument('<location>', 'a Git URL, or a file, a folder or a glob on the server')
    .option('--branch <name>', 'a branch, tag or commit')
    .option('--path <path>', 'a folder, a file or a glob in the repository')
    .option('--trust <kinds>', `what counts from it, separated by commas: ${TRUSTS.join(', ')}; or none`, (text) =>
      trustIn(text.split(',')),
    )
    .action(answer.with(add));
  catalog
    .command('trust')
    .description('say what counts from a location')
    .argument('<location>', LOCATION)
    .argument('<kinds...>', `any of ${TRUSTS.join(', ')}; or none`)
    .action(answer.with(trust));
  catalog
    .command('sync')
    .description('read locations again, and wait')
    .argument('[location]', LOCATION)
    .action(answer.with(sync));
  catalog.command('locations').description('list locations').action(answer.with(list));
  catalog
    .command('remove')
    .description('remove a location and its entities; deployed products stay, as orphans')
    .argument('<location>', LOCATION)
    .option('-y, --yes', 'has no effect: it never asks')
    .action(answer.with(remove));
}

function targetOf(text: string): string {
  return isRemote(text) ? text : resolve(text);
}

async function add(text: string, options: { branch?: string; path?: string; trust?: Trust[] }): Promise<Answer> {
  const api = await connect();
  const { id } = await api('POST /locations', { body: { target: targetOf(text), ...options } });
  const value = await waitForSync(api, id);
  return { value, text: renderLocation(value), exit: exitOf([value]) };
}

function trustIn(words: string[]): Trust[] {
  return words.filter((word) => word !== 'none') as Trust[];
}

async function trust(text: string, kinds: string[]): Promise<Answer> {
  const api = await connect();
  const { id } = await api('PUT /locations/:id/trust', {
    id: (await find(api, text)).id,
    body: { trust: trustIn(kinds) },
  });
  const value = await waitForSync(api, id);
  return { value, text: renderLocation(value) };
}

async function sync(text: string | undefined): Promise<Answer> {
  const api = await connect();
  const { ids } = await api('POST /locations/sync', { body: { id: text && (await find(api, text)).id } });
  // One location's entities can mend or break another's, so all must have been read before any is reported.
  for (const id of ids) await waitForSync(api, id);
  const value = await Promise.all(ids.map((id) => waitForSync(api, id)));
  return { value, text: value.map(renderLocation).join('\n') || 'There is no location.', exit: exitOf(value) };
}

async function list(): Promise<Answer> {
  const api = await connect();
  const value = await allItems((cursor) => api('GET /locations', { cursor }));
  const rows = value.map((it) => [
    it.id,
    renderStatus(it.status) + (it.errors ? `, ${count(it.errors, 'error')}` : ''),
    String(it.entities),
    it.syncedAt ?? 'never',
    it.target,
  ]);
  return {
    value,
    text: rows.length > 0 ? table(['ID', 'STATUS', 'ENTITIES', 'READ', 'TARGET'], rows) : 'There is no location.',
  };
}

async function remove(text: string): Promise<Answer> {
  const api = await connect();
  const { id, target } = await find(api, text);
  await api('DELETE /locations/:id', { id, wait: 60 });
  await waitForSync(api, id).catch((error: unknown) => {
    if (!(error instanceof ApiError && error.problem.status === 404)) throw error;
  });
  return { value: { id, status: 'removed' }, text: `Removed ${target}.` };
}

async function find(api: Client, text: string): Promise<Location> {
  const all = await allItems((cursor) => api('GET /locations', { cursor }));
  const found = all.find(
    ({ id, target }) => id === text || [targetOf(text), `file://${targetOf(text)}`].includes(target),
  );
  if (found) return found;
  throw new NotFoundError(`There is no location "${text}"`, { fix: 'List them with: meshwright catalog locations' });
}

async function waitForSync(api: Client, id: string): Promise<Location> {
  for (;;) {
    const location = await patiently(() => api('GET /locations/:id', { id, wait: 25 }));
    if (location.status !== 'syncing' && location.status !== 'removing') return location;
  }
}

function exitOf(locations: Location[]): number {
  if (locations.some(({ error }) => error !== undefined)) return EXIT.unknown;
  return locations.some(({ findings }) => hasErrors(findings)) ? EXIT.no : EXIT.yes;
}
