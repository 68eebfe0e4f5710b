// Runs the given tests, or the usual ones, and reports which of our code they have reached.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CoverageReport, type CoverageFile } from 'monocart-coverage-reports';

const OUT = 'dist/.coverage';
const METRICS = ['lines', 'branches', 'functions'] as const;
/** Workflows run from a bundle of their own, in Temporal's sandbox. The tests' copy of them is only ever loaded. */
const NOT_MEASURED = /^(?:node_modules|test|scripts|bench|prisma|workflows)\//;

function isMeasured(path: string): boolean {
  return path.endsWith('.ts') && !NOT_MEASURED.test(path);
}

/** A layer, or a subject inside it. */
function folderOf({ sourcePath }: CoverageFile): string {
  return sourcePath.split('/').slice(0, -1).slice(0, 2).join('/');
}

function shareOf(files: CoverageFile[], metric: (typeof METRICS)[number]): string {
  const covered = files.reduce((sum, { summary }) => sum + summary[metric].covered, 0);
  const total = files.reduce((sum, { summary }) => sum + summary[metric].total, 0);
  return total === 0 ? '' : `${Math.floor((100 * covered) / total)}% of ${total}`;
}

function printRow(name: string, cells: readonly string[]): void {
  console.log(name.padEnd(28) + cells.map((cell) => cell.padStart(16)).join(''));
}

function printTable(files: CoverageFile[]): void {
  printRow('folder', METRICS);
  for (const folder of [...new Set(files.map(folderOf))].sort()) {
    const inside = files.filter((file) => folderOf(file) === folder);
    const shares = METRICS.map((metric) => shareOf(inside, metric));
    printRow(folder, shares);
  }
}

const recordings = mkdtempSync(join(tmpdir(), 'meshwright-coverage-'));
process.on('SIGINT', () => undefined);

try {
  const { status } = spawnSync(process.execPath, ['--import', 'tsx', 'scripts/test.ts', ...process.argv.slice(2)], {
    env: { ...process.env, NODE_V8_COVERAGE: recordings },
    stdio: 'inherit',
  });
  const report = new CoverageReport({
    outputDir: OUT,
    reports: ['v8', 'lcovonly'],
    entryFilter: ({ url }) => url.includes('/dist/.tests/'),
    sourceFilter: isMeasured,
  });
  await report.addFromDir(recordings);
  const results = await report.generate();
  printTable((results?.files ?? []).filter(({ sourcePath }) => isMeasured(sourcePath)));
  console.log(`\nEach file, line by line: ${OUT}/index.html`);
  process.exitCode = status ?? 1;
} finally {
  rmSync(recordings, { recursive: true, force: true });
}
