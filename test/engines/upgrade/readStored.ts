const LISTS = [
  'GET /units',
  'GET /plans',
  'GET /deployments',
  'GET /access-requests',
  'GET /grants',
  'GET /listings',
  'GET /adapters',
  'GET /policies',
  'GET /locations',
];

/** What an installation lists, as one line for each item, with nothing in it that work in progress changes. */
export async function readStored({ api, cli }) {
  const lines = [];
  for (const route of LISTS) {
    const { items } = await api(route, { limit: 1000 });
    lines.push(...items.map(({ id, environment = '' }) => `${route} ${id} ${environment}`));
  }
  const entities = await cli('catalog', 'list');
  return [...lines, ...entities.map(({ ref }) => ref)];
}
