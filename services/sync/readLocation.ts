import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Type } from 'typebox';
import { sha256 } from '../../clients/sha256.js';
import type { Piece } from '../../core/catalog/buildDescriptor.js';
import type { Entity } from '../../core/catalog/entity.js';
import { parseTarget } from '../../core/catalog/parseTarget.js';
import type { RowOf } from '../../core/checkRows.js';
import { type Finding, hasErrors } from '../../core/findings.js';
import { platform } from '../../core/identity/rights.js';
import { type Location, Standing } from '../../prisma/client/client.js';
import { crawl } from '../../sources/catalog/crawl.js';
import type { Reader } from '../../sources/catalog/createReader.js';
import { duplicateOf } from '../../sources/catalog/readTree.js';
import type { Source } from '../../sources/catalog/source.js';
import type { Tree } from '../../sources/trees/tree.js';
import type { Gate } from '../catalog/createGate.js';
import { targetOpener } from '../catalog/openTarget.js';
import { type Draft, writeEntities } from '../catalog/store/writeEntities.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import { urlReader } from '../templates/includedUrls.js';
import { checkPinnedId } from '../types/checkPinnedId.js';

const Known = { id: Text, ref: Text, kind: Text, file: Text, digest: Text, standing: Type.Enum(Standing) };
export type Known = RowOf<typeof Known>;

export interface Harvest {
  written: number;
  /** What the location held before, and this read did not find. */
  missing: Known[];
  /** Entities that it defines a second time, with the file that does. */
  disputed: { ref: string; file: string }[];
  /** The errors of each file that has any. */
  faults: Map<string, Finding[]>;
  findings: Finding[];
  commits: Record<string, string>;
  /** Why a part could not be read. */
  outage?: string;
}

const BATCH = 250;
const BATCH_BYTES = 4 * 1024 * 1024;

/** Reads a location, and writes what is new or changed as it goes. A source that has not changed is not even parsed. */
export async function readLocation(
  context: Context,
  location: Location,
  { read, gate, signal }: { read: Reader; gate: Gate; signal?: AbortSignal },
): Promise<Harvest> {
  const known = await knownIn(context, location.id);
  const unchanged = new Map(
    [...known.values()].filter(({ standing }) => standing === 'defined').map((row) => [row.digest, row]),
  );
  const seen = new Map<string, string>();
  const harvest: Harvest = { written: 0, missing: [], disputed: [], faults: new Map(), findings: [], commits: {} };
  const writer = batchWriter(context);

  function complain(file: string, findings: Finding[]): void {
    harvest.findings.push(...findings);
    harvest.faults.set(file, [...(harvest.faults.get(file) ?? []), ...findings].slice(0, 20));
  }

  async function objectionTo(piece: Piece): Promise<Finding | undefined> {
    const first = seen.get(piece.entity.ref);
    if (first !== undefined) return duplicateOf(piece, first);
    return (await gate.trespass(piece)) ?? checkPinnedId(context, piece, location.id);
  }

  async function onSource(source: Source, { origin, commit }: Tree): Promise<Entity[]> {
    await nextTurn();
    signal?.throwIfAborted();
    const file = source.file.label;
    const text = JSON.stringify(source);
    const digest = sha256(text);
    const same = unchanged.get(digest);
    if (same) gate.recordTrust(same.kind);
    if (same && gate.admitsKind(same.kind) && !seen.has(same.ref)) {
      seen.set(same.ref, file);
      return same.kind === 'location' ? (await read(source)).pieces.map(({ entity }) => entity) : [];
    }

    const { pieces, findings } = await read(source);
    if (hasErrors(findings)) complain(file, findings);
    for (const { entity } of pieces) gate.recordTrust(entity.kind, entity);
    harvest.findings.push(...pieces.flatMap((piece) => gate.distrust(piece) ?? []));
    for (const piece of pieces.filter(({ entity }) => gate.admitsKind(entity.kind))) {
      const objection = await objectionTo(piece);
      if (objection) {
        complain(file, [objection]);
        if (seen.has(piece.entity.ref)) harvest.disputed.push({ ref: piece.entity.ref, file });
        continue;
      }
      const { entity, locate } = piece;
      const old = known.get(entity.ref);
      seen.set(entity.ref, file);
      // A skeleton with several documents is rendered each time, since its digest alone cannot stand for all of them.
      const own = pieces.length === 1 && !hasErrors(findings) ? digest : `${digest} ${entity.ref}`;
      if (old?.digest === own && old.standing === 'defined') continue;
      harvest.written++;
      const place = { locationId: location.id, origin, file, commit: commit ?? null };
      const readFindings = hasErrors(findings) ? [] : findings;
      await writer.add({
        id: old?.id ?? randomUUID(),
        entity,
        locate,
        standing: 'defined',
        ...place,
        source: text,
        digest: own,
        readFindings,
      });
    }
    return pieces.map(({ entity }) => entity).filter(({ kind }) => kind === 'location');
  }

  const opener = targetOpener(context, parseTarget(location.target));
  async function open(url?: string) {
    const start = await opener(url);
    if (start.tree.commit) harvest.commits[start.tree.origin] = start.tree.commit;
    return start;
  }
  try {
    await crawl(await open(), {
      onSource,
      read,
      environments: context.settings.environments,
      maxSize: context.settings.limits.documentSize,
      openRemote: open,
      readUrl: urlReader(context, location.createdBy, open),
      onBrokenFile: (path, faults, tree) => complain(tree.label(path), faults),
      onFinding: (finding) => harvest.findings.push(finding),
      onOutage: ({ message }) => (harvest.outage ??= message),
    });
  } finally {
    await writer.finish();
  }
  return { ...harvest, missing: [...known.values()].filter(({ ref }) => !seen.has(ref)) };
}

export async function knownIn({ db }: Context, locationId: string): Promise<Map<string, Known>> {
  const known = new Map<string, Known>();
  // In pages, so that decoding them does not hold up requests.
  for (let after = '', isMore = true; isMore;) {
    const rows = await queryRows(db, Known)`
      SELECT id::text, ref, kind, file, digest, standing::text FROM "Entity"
      WHERE "locationId" = ${locationId}::uuid AND ref > ${after} ORDER BY ref LIMIT 1000`;
    for (const row of rows) known.set((after = row.ref), row);
    isMore = rows.length === 1000;
  }
  return known;
}

/** One batch is written while the next is read. */
function batchWriter(context: Context) {
  let batch: Draft[] = [];
  let bytes = 0;
  let writing = Promise.resolve();

  async function flush(): Promise<void> {
    const drafts = batch;
    [batch, bytes] = [[], 0];
    await writing;
    writing = writeEntities(context, drafts, platform.ref);
    // Its failure surfaces at the next flush.
    writing.catch(() => undefined);
  }
  return {
    async add(draft: Draft): Promise<void> {
      bytes += draft.source.length;
      if (batch.push(draft) >= BATCH || bytes > BATCH_BYTES) await flush();
    },
    finish: () => flush().then(() => writing),
  };
}
