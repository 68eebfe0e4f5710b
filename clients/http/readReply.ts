import type { Readable } from 'node:stream';

interface Bounds {
  /** What the reply says of its own length. */
  declared: number | undefined;
  maxSize: number;
  /** Runs `read` once there is room for so many bytes. Until then, the sender is held back. */
  withRoomFor: <Result>(size: number, read: () => Promise<Result>) => Promise<Result>;
}

/** A connection's own buffers hold as much. */
const SMALL = 64 * 1024;

/** The text of a reply, unless that is too long. One that does not say how long it is needs room for the most. */
export async function readReply(
  body: Readable,
  { declared, maxSize, withRoomFor }: Bounds,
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

  // Whoever reads on gets the error. Without a listener, one that comes during the wait would end the process.
  body.on('error', () => undefined);
  try {
    if ((declared ?? 0) > maxSize) return undefined;
    const small = await readUpTo(Math.min(SMALL, maxSize));
    if (small !== undefined || size > maxSize) return small;
    return await withRoomFor(declared ?? maxSize, () => readUpTo(maxSize));
  } finally {
    body.destroy();
  }
}
