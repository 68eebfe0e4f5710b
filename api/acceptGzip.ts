import type { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { FastifyInstance } from 'fastify';

/** OpenLineage's clients can compress what they send. The limit on a body then holds for it unpacked. */
export function acceptGzip(app: FastifyInstance): void {
  app.addHook('preParsing', ({ headers }, _reply, payload, done) => {
    done(null, headers['content-encoding']?.toLowerCase() === 'gzip' ? unpack(payload) : payload);
  });
}

function unpack(payload: Readable): Readable {
  // Fastify compares this with Content-Length.
  const unpacked = Object.assign(createGunzip(), { receivedEncodedLength: 0 });
  payload.on('data', (chunk: Buffer) => (unpacked.receivedEncodedLength += chunk.length));
  payload.on('error', (error) => unpacked.destroy(error));
  return payload.pipe(unpacked);
}
