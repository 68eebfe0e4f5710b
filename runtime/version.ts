import { createRequire } from 'node:module';

export const { version } = createRequire(import.meta.url)('meshwright/package.json') as { version: string };
