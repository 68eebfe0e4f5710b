import { triplesOfInstance, triplesOfModel } from '../../../core/shaper/triples.js';
import { openShaper } from '../../catalog/openShaper.js';
import { findInstances } from '../../shaper/rows.js';
import type { Contributor } from './contributor.js';

const MODEL = 'model';

/** The model is one piece of the graph, and each instance is another. */
export const shaperContributor: Contributor = {
  name: 'shaper',
  events: ['shaper.'],
  keysOf: ({ type, data }) => (type.startsWith('shaper.model.') ? [MODEL] : (data.instances as string[])),

  async allKeys({ db }) {
    const rows = await db.shaperInstance.findMany({ select: { id: true } });
    return [MODEL, ...rows.map(({ id }) => id)];
  },

  async describe(context, keys) {
    const instances = await findInstances(context, keys);
    const { model } = await openShaper(context);
    const types = new Set(model.entityTypes.map(({ name }) => name));
    const links = await context.db.shaperLink.findMany({ where: { source: { in: [...instances.keys()] } } });
    const linksFrom = new Map(keys.map((key): [string, typeof links] => [key, []]));
    for (const link of links) linksFrom.get(link.source)?.push(link);

    const pieces = new Map(keys.includes(MODEL) ? [[MODEL, triplesOfModel(model)]] : []);
    for (const [id, instance] of instances) {
      // It may have been deleted, and its type too, since it was read.
      if (types.has(instance.typeName)) pieces.set(id, triplesOfInstance(model, instance, linksFrom.get(id) ?? []));
    }
    return pieces;
  },
};
