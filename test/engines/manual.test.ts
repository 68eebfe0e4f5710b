import assert from 'node:assert/strict';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { commandsBelow, inertProgram, optionsOf } from '../../scripts/allCommands.js';
import { eventually, newDatabase, newFolder, temporalAddress } from '../support/backends.js';
import { BIN, runProgram, startMeshwright } from '../support/program.js';

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  'SECURITY.md',
  ...readdirSync('docs', { recursive: true, encoding: 'utf8' }).map((name) => join('docs', name)),
]
  .filter((file) => file.endsWith('.md'))
  .map((file) => ({ file, text: readFileSync(file, 'utf8') }));

/** A `sh` block is one step. In a `console` block, each line after `$ ` is one, with the output that is shown for it. */
function stepsIn(text) {
  return [...text.matchAll(/^ *```(sh|console)\n(.*?)^ *```/gms)].flatMap(([, language, block]) => {
    if (language === 'sh') return { script: block, shown: [] };
    return block
      .split(/^\$ /m)
      .slice(1)
      .map((step) => {
        const [script, ...shown] = step.trimEnd().split('\n');
        return { script, shown };
      });
  });
}

test('every command in the manual exists, with its options', async () => {
  const commands = commandsBelow(await inertProgram()).sort(([a], [b]) => b.length - a.length);
  const lines = pages.flatMap(({ file, text }) =>
    stepsIn(text)
      .flatMap(({ script }) => script.replaceAll('\\\n', ' ').split('\n'))
      .flatMap((line) => /^ *(?:npx )?meshwright ([^#|>&]*)/.exec(line)?.[1].replaceAll(/"[^"]*"|'[^']*'/g, '') ?? [])
      .map((line) => ({ file, line })),
  );
  assert(lines.length > 100);
  const faults = lines.flatMap(({ file, line }) => {
    if (line === '--version') return [];
    const [, command] = commands.find(([name]) => `${line} `.startsWith(`${name} `)) ?? [];
    const known = ['--json', ...(command ? optionsOf(command) : []).map(({ long }) => long)];
    const unknown = [...line.matchAll(/(?<![\w-])--[\w-]+/g)].filter(([flag]) => !known.includes(flag));
    return !command || unknown.length > 0 ? `${file}: ${line}` : [];
  });
  assert.deepEqual(faults, []);
});

test('every link leads to a file, and to a heading in it', () => {
  const anchorsOf = (file) =>
    [...readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replaceAll(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap(({ file, text }) =>
    [...text.replaceAll(/```.*?```|`[^`\n]*`/gs, '').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(
      ([link, path, anchor]) => {
        const target = path ? join(dirname(file), path) : file;
        return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${file}: ${link}`;
      },
    ),
  );
  assert.deepEqual(broken, []);
});

test('every page of the manual is in its index', () => {
  const index = readFileSync('docs/README.md', 'utf8');
  const names = pages.flatMap(({ file }) => /^docs\/(?!README)(.*)/.exec(file)?.[1] ?? []);
  assert.deepEqual(
    names.filter((name) => !index.includes(`](${name})`)),
    [],
  );
});

test('every page that the code names exists', async () => {
  const search = ['grep', '-ohE', 'docs/[a-z/-]+\\.md', '--', ':!*.md', ':!test', ':!examples'];
  const { stdout } = await runProgram('git', search);
  assert.deepEqual(
    stdout.split('\n').filter((file) => file && !existsSync(file)),
    [],
  );
});

/** Without what differs from run to run: ids, times, ports, and the widths of columns. */
function steady(line) {
  return line
    .replaceAll(/\b[\da-f]{8}-[\da-f-]{27}\b|(?<=Pushed )\w+/g, 'ID')
    .replaceAll(/\d{4}-\d\d-\d\dT[\d:.]+Z|\b(?:\d+m )?[\d.]+m?s\b/g, 'TIME')
    .replaceAll(/(?<=127\.0\.0\.1:)\d+/g, 'PORT')
    .replaceAll(/\s+/g, ' ')
    .trim();
}

/** Whether a line of the manual, in which `…` stands for anything, was printed. */
function isPrinted(line, output) {
  const parts = steady(line)
    .split('…')
    .map((part) => part.replaceAll(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  const pattern = new RegExp(`^${parts.join('.*')}$`);
  return !line || output.split('\n').some((printed) => pattern.test(steady(printed)));
}

test('the README and the tutorials print what they show', async (t) => {
  const folder = newFolder();
  const env = { DATABASE_URL: await newDatabase(), TEMPORAL_ADDRESS: temporalAddress };
  const server = await startMeshwright(t, folder, { env, args: ['--demo'] });
  await eventually(() => server.output().includes('Try next'));
  assert.doesNotMatch(server.output(), /^\{"level"/m);
  await eventually(async () => (await server.cli('contract', 'list')).stdout.includes('compliant'));

  const prelude = `exec 2>&1; meshwright() { "${process.execPath}" --no-opt "${BIN}" "$@"; }; npx() { "$@"; }\n`;
  const options = { cwd: newFolder(), env: { ...process.env, ...env, MESHWRIGHT_DATA: folder } };
  cpSync('examples', join(options.cwd, 'examples'), { recursive: true });
  const readme = { file: 'README.md', text: pages[0].text.split('## A first change')[1] };
  const tutorials = pages.filter(({ file }) => file.startsWith('docs/tutorials/'));

  for (const { file, text } of [readme, ...tutorials]) {
    await t.test(file, async () => {
      const steps = stepsIn(text);
      const whole = steps.map(({ script }) => `${script}\necho "[exit $?]"\n`).join('');
      const { stdout } = await runProgram('bash', ['-c', prelude + whole], options);
      const results = [...stdout.matchAll(/(.*?)\[exit (\d+)\]\n/gs)];

      assert.equal(results.length, steps.length, stdout);
      for (const [index, { script, shown }] of steps.entries()) {
        const [, output, code] = results[index];
        const missing = shown.filter((line) => !isPrinted(line, output));
        const expected = { code: /# exits with (\d)/.exec(script)?.[1] ?? '0', missing: [] };
        assert.deepEqual({ code, missing }, expected, `$ ${script}\n${output}\nNot printed:\n${missing.join('\n')}`);
      }
    });
  }
});
