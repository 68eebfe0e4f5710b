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

/** The subjects of a layer, from the top down. Each may import only those in the rows below it, so there is no cycle. */
const subjects = {
  services: [
    ['backup', 'notifications', 'trends', 'views'],
    ['drift', 'edits', 'imports', 'marketplace', 'operations', 'reading', 'runs', 'scim'],
    ['access', 'jobs', 'reverse', 'sync', 'upgrades'],
    ['provisioning', 'templates'],
    ['forms'],
    ['graph', 'types', 'workloads'],
    ['contracts', 'git'],
    ['changes', 'governance', 'lineage', 'shaper'],
    ['catalog'],
    ['grants'],
    ['identity', 'plugins'],
    ['deployed', 'events', 'holds'],
    ['database', 'secrets'],
  ],
  core: [
    ['drift', 'upgrades'],
    ['access', 'changes', 'edits', 'reverse', 'shaper', 'types'],
    ['dbt', 'editorSchemas', 'graph', 'imports', 'provisioning', 'templates', 'views'],
    ['forms', 'governance', 'lineage', 'marketplace', 'reading', 'runs'],
    ['contracts', 'identity', 'notifications'],
    ['catalog'],
    ['descriptors', 'plugins'],
    ['events', 'git', 'graphs', 'operations', 'scim', 'trends', 'yaml'],
  ],
};

const folders = (names) => `^(${names.join('|')})/`;
const ours = folders([...Object.keys(layers), 'adapters', 'prisma', 'test', 'bench', 'scripts']);

function subjectRules(layer, rows) {
  const within = (names) => folders(names.map((name) => `${layer}/${name}`));
  const anySubject = `^${layer}/[^/]+/`;
  const downwards = rows.flatMap((row, index) =>
    row.map((subject) => ({
      name: `${layer}-${subject}-imports-downwards`,
      from: { path: within([subject]) },
      to: { path: anySubject, pathNot: within([subject, ...rows.slice(index + 1).flat()]) },
    })),
  );
  const listed = {
    name: `${layer}-subjects-have-a-row`,
    from: { path: anySubject, pathNot: within(rows.flat()) },
    to: {},
  };
  return [...downwards, listed];
}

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
    ...Object.entries(subjects).flatMap(([layer, rows]) => subjectRules(layer, rows)),
    {
      name: 'subjects-do-not-import-their-wiring',
      from: { path: '^services/[^/]+/' },
      to: { path: '^services/(chores|createContext|reactions)\\.ts' },
    },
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
