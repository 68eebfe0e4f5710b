import { defineHandler, type Handler } from '../../../adapters-sdk/index.js';
import type { Adapter } from '../adapter.js';
import { releaseTables } from '../adoption/adoptTables.js';
import { eraseRecords } from '../database/records.js';
import { inWorkspace } from '../database/workspace.js';
import { ReverseParams } from '../describe/reverseTarget.js';
import { StorageSpecific } from '../describe/storage.js';
import { keyOf, schemaOf } from '../names.js';
import { previewRemoval, remove } from '../removal.js';
import { driftOfStorage, reverseStorage } from './drift.js';
import { provisionStorage } from './provisionStorage.js';

export function storageHandler(adapter: Adapter): Handler {
  const { url, look, settings } = adapter;
  return defineHandler({
    kind: 'storage',
    specific: { '*': StorageSpecific },
    validate: (request) => void schemaOf(request),
    preview: adapter.preview,
    previewRemoval: (request) => previewRemoval(adapter, request),
    provision: (request) => inWorkspace(url, request, (space) => provisionStorage(space, request, settings)),

    unprovision: (request) =>
      inWorkspace(url, request, async (space) => {
        await releaseTables(space, { component: keyOf(request.component), log: request.log });
        // A record says what the product may change, so it ends with an adoption.
        if (request.specific.adopt) await eraseRecords(space, keyOf(request.component));
        if (!request.removeData) request.log.info('The tables stay, with their rows');
        await remove(adapter, space, request);
      }),

    drift: (request) => look(request, (place) => driftOfStorage(place, request, settings.writers)),
    reverse: { params: ReverseParams, run: (request) => reverseStorage(look, request) },
  });
}
