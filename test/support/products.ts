import { randomBytes } from 'node:crypto';

/**
 * A descriptor from a sketch: `{ store: {}, port: { needs: ['store'] } }`. `version` gives other descriptors of the
 * same product.
 */
export function newProduct(adapterId, environment = 'development', stem = `test:p${randomBytes(4).toString('hex')}:0`) {
  const idOf = (name) => `urn:dmb:cmp:${stem}:${name}`;
  const componentOf = ([name, { needs = [], inside, ...fields }]) => ({
    id: idOf(name),
    name,
    kind: 'storage',
    infrastructureTemplateId: adapterId,
    dependsOn: needs.map(idOf),
    specific: {},
    ...(inside && { components: Object.entries(inside).map(([child, it]) => componentOf([`${name}:${child}`, it])) }),
    ...fields,
  });
  const id = `urn:dmb:dp:${stem}`;
  return {
    id,
    idOf,
    ref: { product: id, environment },
    version: (sketch, fields = {}) => ({
      id,
      name: 'A product',
      kind: 'dataproduct',
      version: '0.1.0',
      environment,
      ...fields,
      components: Object.entries(sketch).map(componentOf),
    }),
  };
}

/** `{ store: 'done', port: 'skipped' }` */
export function byName(items, field = 'status') {
  return Object.fromEntries(items.map((item) => [item.name, item[field]]));
}
