import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { dependencyOrder } from '../../../core/graphs/dependencyOrder.js';

const graphOf = (edges) => new Map(Object.entries(edges));

describe('dependencyOrder', () => {
  it('puts each node after its dependencies', () => {
    const graph = graphOf({ port: ['job', 'store'], job: ['store'], store: [] });

    assert.deepEqual(dependencyOrder(graph), { order: ['store', 'job', 'port'], cycles: [] });
  });

  it('gives the path of a cycle', () => {
    assert.deepEqual(dependencyOrder(graphOf({ a: ['b'], b: ['c'], c: ['b'] })).cycles, [['b', 'c', 'b']]);
  });

  it('sorts a chain that is longer than the call stack', () => {
    const chain = new Map(Array.from({ length: 50_000 }, (_, index) => [index, [index + 1]]));

    assert.equal(dependencyOrder(chain).order[0], 49_999);
  });
});
