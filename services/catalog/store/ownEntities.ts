/** Entities that come from no file. */
import { randomUUID } from 'node:crypto';
import { sha256 } from '../../../clients/sha256.js';
import { builtInTypes } from '../../../core/catalog/builtInTypes.js';
import type { Entity } from '../../../core/catalog/entity.js';
import { platform } from '../../../core/identity/rights.js';
import type { Context } from '../../context.js';
import { changingCatalog } from './rows.js';
import { type Draft, writeEntities } from './writeEntities.js';

export function ownDraft(entity: Entity, origin: 'built in' | 'release'): Draft {
  return {
    id: randomUUID(),
    entity,
    origin,
    file: origin,
    source: '',
    locationId: null,
    commit: null,
    readFindings: [],
    standing: origin === 'built in' ? 'builtIn' : 'defined',
    digest: sha256(JSON.stringify(entity.document)),
    locate: () => ({}),
  };
}

/** Lists the built-in types in the catalog, as this version of Meshwright has them. */
export async function installBuiltInTypes(context: Context): Promise<void> {
  await changingCatalog(context, async (context) => {
    const stored = await context.db.entity.findMany({
      where: { standing: 'builtIn' },
      select: { id: true, ref: true, digest: true },
    });
    const drafts = builtInTypes.flatMap((entity) => {
      const draft = ownDraft(entity, 'built in');
      const old = stored.find(({ ref }) => ref === entity.ref);
      return old?.digest === draft.digest ? [] : { ...draft, id: old?.id ?? draft.id };
    });
    await writeEntities(context, drafts, platform.ref);
  });
}
