import { readFile, rm } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Plugin } from 'esbuild';
import { bundle } from './bundle.js';

const OUT = 'dist/.tests';

interface CompiledTests {
  /** The programs that share out the tests. */
  lanes: string[];
  /** The compiled file of each source. */
  tests: Record<string, string>;
}

/** A test finds its fixtures beside its source. */
const keepPlaces: Plugin = {
  name: 'keep-places',
  setup(esbuild) {
    esbuild.onLoad({ filter: /\/test\/.*\.ts$/ }, async ({ path }) => ({
      loader: 'ts',
      contents: (await readFile(path, 'utf8'))
        .replaceAll('import.meta.url', JSON.stringify(pathToFileURL(path)))
        .replaceAll('import.meta.dirname', JSON.stringify(dirname(path))),
    }));
  },
};

/** A loader that compiled as it went would cost each process seconds. */
export async function compileTests(files: string[], laneCount: number): Promise<CompiledTests> {
  const tests = files.map((file) => ({ in: relative('.', file), out: relative('.', file).replace(/\.ts$/, '') }));
  const lanes = Array.from({ length: laneCount }, (_, index) => ({ in: 'test/support/lane.ts', out: `lane${index}` }));
  await rm(OUT, { recursive: true, force: true });
  // Code that was left out of a bundle would count as covered.
  const treeShaking = !process.env.NODE_V8_COVERAGE;
  await bundle({ entryPoints: [...tests, ...lanes], outdir: OUT, sourcemap: true, treeShaking, plugins: [keepPlaces] });
  const placeOf = ({ out }: { out: string }) => join(OUT, `${out}.js`);
  return { lanes: lanes.map(placeOf), tests: Object.fromEntries(tests.map((test) => [test.in, placeOf(test)])) };
}
