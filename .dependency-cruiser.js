/** What each layer may import, beside itself and `core`. docs/explanation/architecture.md explains the layers. */
const layers = {
  core: [],
  clients: [],
  sources: ['clients'],
  services: ['sources', 'clients', 'prisma'],
  activities: ['services'],
  workflows: [],
  workers: ['activities', 'services', 'clients'],
  api: ['services', 'clients', 'mcp', 'api-client'],
  mcp: ['api-client'],
  web: ['api-client'],
  'api-client': [],
  'adapters-sdk': [],
  cli: ['api-client', 'mcp', 'sources', 'clients', 'runtime'],
  runtime: ['api', 'workers', 'services', 'sources', 'clients', 'adapters', 'adapters-sdk'],
};

/** What a layer may know the types of, without loading it. */
const typesOnly = { workflows: ['activities'], 'api-client': ['api'], cli: ['adapters-sdk'] };

const folders = (names) => `^(${names.join('|')})/`;
const ours = folders([...Object.keys(layers), 'adapters', 'prisma', 'test', 'bench', 'scripts']);

export default {
  forbidden: [
    {
      name: 'no-cycles',
      from: { pathNot: '^prisma/' },
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
    },
    ...Object.entries(layers).flatMap(([layer, allowed]) => [
      {
        name: `${layer}-imports-downwards`,
        from: { path: `^${layer}/` },
        to: { path: ours, pathNot: folders([layer, 'core', ...allowed, ...(typesOnly[layer] ?? [])]) },
      },
      ...(typesOnly[layer] ?? []).map((other) => ({
        name: `${layer}-takes-only-types-from-${other}`,
        from: { path: `^${layer}/` },
        to: { path: `^${other}/`, dependencyTypesNot: ['type-only'] },
      })),
    ]),
    {
      name: 'adapters-use-the-sdk-alone',
      from: { path: '^adapters/' },
      to: { path: ours, pathNot: '^adapters/|^adapters-sdk/index' },
    },
    { name: 'core-does-no-io', from: { path: '^(core|workflows)/' }, to: { dependencyTypes: ['core'] } },
    {
      name: 'cli-loads-the-server-lazily',
      from: { path: '^cli/' },
      to: {
        path: '^runtime/',
        pathNot: '^runtime/(dataFolder|version|local/privateFiles)',
        dependencyTypesNot: ['type-only', 'dynamic-import'],
      },
    },
    { name: 'one-door-for-yaml', from: { pathNot: '^(core/yaml|test)/' }, to: { path: '^node_modules/(js-)?yaml/' } },
  ].map((rule) => ({ severity: 'error', ...rule })),
  options: {
    exclude: '^(dist|prisma/client/(internal|models))/',
    doNotFollow: 'node_modules',
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
