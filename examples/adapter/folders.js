// A complete tech adapter: each storage component becomes a folder.
import { mkdir, rm } from 'node:fs/promises';
import { resolve } from 'node:path';
import { defineHandler, infoEntry, serveAdapter, Type } from 'meshwright/adapters-sdk';

const pathOf = ({ environment, specific }) =>
  resolve(process.env.ROOT ?? 'folders', `${encodeURIComponent(environment)}-${specific.folder}`);

const storage = defineHandler({
  kind: 'storage',
  specific: {
    'urn:dmb:utm:folder:1.0.0': Type.Object({ folder: Type.String({ pattern: '^[a-z0-9-]+$' }) }),
  },
  validate({ specific }) {
    return specific.folder === 'tmp' ? [{ message: '"tmp" is reserved', solution: 'Choose another name.' }] : [];
  },
  async provision(request) {
    await mkdir(pathOf(request), { recursive: true });
    request.log.info(`Made ${request.specific.folder}`);
    return { publicInfo: { path: infoEntry('Path', pathOf(request)) } };
  },
  async unprovision(request) {
    if (request.removeData) await rm(pathOf(request), { recursive: true, force: true });
  },
});

const { url } = await serveAdapter([storage], { port: Number(process.env.PORT ?? 8093), token: process.env.TOKEN });
console.log(`ready at ${url}`);
