import { PLATFORM_GRAPH } from '../../../core/graph/settings.js';
import type { Context } from '../../context.js';
import { lastPosition } from '../../events/cloudEvents.js';
import { eventOf } from '../../events/events.js';
import type { Contributor } from '../platform/contributor.js';
import { contributors } from '../platform/contributors.js';
import { loadGraph, servedGraphs } from '../storedGraphs.js';
import type { Copy } from './openGraph.js';

type Touched = Map<Contributor, Set<string> | 'all'>;

/** What the store lacks. */
interface Lag {
  /** The names of all graphs that it is to hold. */
  graphs: string[];
  /** The keys of the sources that it has no graph of, or another version. */
  outdated: string[];
  /** The names of the graphs that it should not have. */
  gone: string[];
  touched: Touched;
  position: bigint;
}

const REBUILT = 'graph.rebuilt';
/** With more events than this to read, describing everything again is no slower. */
const MOST_EVENTS = 20_000;
const PIECES_AT_ONCE = 100;

/**
 * Brings a copy up to all that was committed before the call, on whichever machine, and gives the names of its
 * graphs. Call it in the copy's turn.
 */
export async function catchUp(context: Context, copy: Copy): Promise<string[]> {
  const { leases } = context;
  const lag = await lagOf(context, copy);
  const isBehind = lag.outdated.length + lag.gone.length + lag.touched.size > 0;
  if (!isBehind || !copy.store.isShared) return makeUp(context, copy, lag);
  // Another process may be at it, and leave nothing to do.
  return leases.hold({ name: 'graph store' }, async () => makeUp(context, copy, await lagOf(context, copy)));
}

async function lagOf(context: Context, copy: Copy): Promise<Lag> {
  const position = await lastPosition(context);
  const served = await servedGraphs(context);
  const held = await copy.store.versions(served);
  if (!held.has(PLATFORM_GRAPH)) copy.position = undefined;

  const graphs = [PLATFORM_GRAPH, ...served.map(({ name }) => name)];
  return {
    graphs,
    outdated: served.filter(({ name, version }) => held.get(name) !== version).map(({ key }) => key),
    gone: [...held.keys()].filter((name) => !graphs.includes(name)),
    touched: await touchedUpTo(context, copy, position),
    position,
  };
}

async function touchedUpTo({ db, settings }: Context, copy: Copy, position: bigint): Promise<Touched> {
  const everything: Touched = new Map(contributors.map((contributor) => [contributor, 'all']));
  const touched: Touched = new Map();
  if (copy.position === undefined) return everything;
  if (copy.position === position) return touched;

  const types = [REBUILT, ...contributors.flatMap(({ events }) => events)];
  const unread = { gt: copy.position, lte: position };
  const rows = await db.event.findMany({
    where: {
      position: unread,
      OR: types.map((type) => ({ type: { startsWith: type } })),
    },
    take: MOST_EVENTS,
  });
  if (rows.length === MOST_EVENTS || rows.some(({ type }) => type === REBUILT)) return everything;
  // A copy that nobody has asked for long may have missed events that are gone by now.
  const mayLack = settings.retention.events !== undefined;
  if (mayLack && (await db.event.count({ where: { position: unread } })) < position - copy.position) return everything;

  const events = rows.map((row) => eventOf(row, row.position));
  for (const contributor of contributors) {
    const own = events.filter(({ type }) => contributor.events.some((start) => type.startsWith(start)));
    const answers = own.map((event) => contributor.keysOf(event));
    const keys = answers.includes('all') ? 'all' : new Set(answers.flat());
    if (keys === 'all' || keys.size > 0) touched.set(contributor, keys);
  }
  return touched;
}

async function makeUp(
  context: Context,
  copy: Copy,
  { graphs, outdated, gone, touched, position }: Lag,
): Promise<string[]> {
  for (const name of gone) await copy.store.dropGraph(name);
  for (const key of outdated) {
    const stored = await loadGraph(context, key);
    if (stored) await copy.store.putGraph(stored);
  }
  for (const [contributor, keys] of touched) await renewPieces(context, copy, contributor, keys);
  if (copy.position === undefined) await copy.store.markPlatform();
  copy.position = position;
  return graphs;
}

async function renewPieces(
  context: Context,
  { store }: Copy,
  contributor: Contributor,
  touched: Set<string> | 'all',
): Promise<void> {
  const prefix = `${contributor.name} `;
  async function everyKey(): Promise<Set<string>> {
    const held = (await store.pieceKeys()).filter((key) => key.startsWith(prefix));
    return new Set([...held.map((key) => key.slice(prefix.length)), ...(await contributor.allKeys(context))]);
  }

  const keys = [...(touched === 'all' ? await everyKey() : touched)];
  for (let start = 0; start < keys.length; start += PIECES_AT_ONCE) {
    const some = keys.slice(start, start + PIECES_AT_ONCE);
    const described = await contributor.describe(context, some);
    await store.setPieces(new Map(some.map((key) => [prefix + key, described.get(key)?.join('\n') ?? ''])));
  }
}
