import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';

interface Bounds {
  /** What the reply says of its own length. */
  declared: number | undefined;
  maxSize: number;
  signal: AbortSignal;
  /** Runs `read` once there is room for so many bytes. Until then, the sender is held back. */
  withRoomFor: <Result>(size: number, read: () => Promise<Result>) => Promise<Result>;
}

/** A connection's own buffers hold as much. */
const SMALL = 64 * 1024;
/** Bytes a millisecond. What was read in vain keeps its room for as long as it would have taken at this pace. */
const PACE_OF_WASTE = 8 * 1024;

/** The text of a reply, unless that is too long. One that does not say how long it is needs room for the most. */
export async function readReply(
  body: Readable,
  { declared, maxSize, signal, withRoomFor }: Bounds,
): Promise<string | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;

  async function readUpTo(limit: number): Promise<string | undefined> {
    if (size > limit) return undefined;
    for await (const chunk of body.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > limit) return undefined;
    }
    return new TextDecoder().decode(Buffer.concat(chunks));
  }

  /** Otherwise a sender of oversized replies would have the main thread read one after another at full speed. */
  async function readLarge(): Promise<string | undefined> {
    const text = await readUpTo(maxSize);
    if (text !== undefined) return text;
    chunks.length = 0;
    body.destroy();
    return sleep(size / PACE_OF_WASTE, undefined, { signal }).catch(() => undefined);
  }

  // Whoever reads on gets the error. Without a listener, one that comes during the wait would end the process.
  body.on('error', () => undefined);
  try {
    if ((declared ?? 0) > maxSize) return undefined;
    const small = await readUpTo(Math.min(SMALL, maxSize));
    if (small !== undefined || size > maxSize) return small;
    return await withRoomFor(declared ?? maxSize, readLarge);
  } finally {
    body.destroy();
  }
}
