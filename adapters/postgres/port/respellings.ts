/** A view that is replaced by its own text may come out spelled otherwise, as an IN on varchar does. That is no drift. */
import { readRecords, writeRecord } from '../database/records.js';
import type { Place } from '../database/workspace.js';

/** The digests of a port's query. */
interface Respelling {
  kind: 'respelling';
  deployed: string;
  now: string;
}

export async function noteRespelling(
  place: Place,
  port: string,
  { before, after }: Record<'before' | 'after', string>,
): Promise<void> {
  if (before === after) return;
  const earlier = await readRespelling(place, port);
  const deployed = earlier?.now === before ? earlier.deployed : before;
  await writeRecord(place, keyFor(port), { kind: 'respelling', deployed, now: after } satisfies Respelling);
}

export async function isRespelling(
  place: Place,
  port: string,
  digests: { deployed: unknown; now: string },
): Promise<boolean> {
  const known = await readRespelling(place, port);
  return known?.now === digests.now && known.deployed === digests.deployed;
}

async function readRespelling(place: Place, port: string): Promise<Respelling | undefined> {
  return (await readRecords<Respelling>(place, 'respelling', keyFor(port))).get(keyFor(port));
}

function keyFor(port: string): string {
  return `${port} respelled`;
}
