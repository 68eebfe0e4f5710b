const MB = 1024 * 1024;

/** The defaults of the `limits:` section of the configuration. Sizes are in bytes, times in milliseconds. */
export const defaultLimits = {
  documentSize: 16 * MB,
  documentDepth: 100,
  documentNodes: 1_000_000,
  components: 2_000,
  adapterReplySize: 32 * MB,
  adapterBytesInFlight: 128 * MB,
  taskLogSize: 1 * MB,
  adapterCallTime: 5 * 60_000,
  adapterOutageTime: 30_000,
  taskTime: 24 * 3_600_000,
  driftTime: 30 * 60_000,
  gitTime: 2 * 60_000,
  expressionTime: 1_000,
  expressionMemorySize: 64 * MB,
  templateFiles: 10_000,
  templateSize: 200 * MB,
  viewBlocks: 100_000,
  policyTime: 20_000,
  policyMemorySize: 1024 * MB,
  queryTime: 30_000,
  queryRows: 100_000,
  queryMemorySize: 1024 * MB,
  sqlTime: 30_000,
  sqlRows: 10_000,
  sqlResultSize: 4 * MB,
  sourceSize: 2048 * MB,
  ingestionTime: 30 * 60_000,
  graphTriples: 5_000_000,
  signInsPerMinute: 60,
  costlyPerMinute: 600,
  pageSize: 1_000,
};

export type Limits = typeof defaultLimits;
