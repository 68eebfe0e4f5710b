import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { test } from 'node:test';
import { errorsIn, formatFinding } from '../../../core/findings.js';
import { formIn } from '../../../core/templates/document.js';
import { readFolder } from '../../../sources/catalog/localFolder.js';
import { checkFiles } from '../../../sources/checkFiles.js';
import { renderFolder } from '../../../sources/templates/renderFolder.js';
import { writeFiles } from '../../../sources/templates/writeFiles.js';
import { newFolder } from '../../support/backends.js';
import { corpusFiles, corpusPath, needsCorpus } from '../../support/corpus.js';
import { sampleAnswers } from '../../support/templates.js';

const errorsOf = async (path) => errorsIn(await checkFiles([path], { types: [] })).map(formatFinding);

function filesOfKind(kind) {
  const files = corpusFiles('templates', /\.yaml$/, { recursive: true }).filter(
    (file) => !file.includes('skeleton/') && kind.test(readFileSync(file, 'utf8')),
  );
  assert(files.length > 0);
  return files;
}

test('every real template passes the check', needsCorpus, async () => {
  const errors = [];
  for (const file of filesOfKind(/^kind: \w*Template/m)) errors.push(...(await errorsOf(file)));
  assert.deepEqual(errors, []);
});

test('every real template renders entities that the catalog accepts', needsCorpus, async (t) => {
  for (const file of filesOfKind(/^kind: Template\b/m))
    await t.test(relative(corpusPath('templates'), file), () => assertRenders(file));
});

async function assertRenders(file) {
  const { entity } = (await readFolder(file)).definitions.find((it) => it.entity.kind === 'template');
  for (const isFull of [false, true]) {
    const answers = sampleAnswers(formIn(entity), { isFull });
    const { files, publications } = await renderFolder(file, { answers }).catch((error) => {
      assert.fail([isFull, error.message, ...(error.findings ?? []).map(formatFinding)].join('\n'));
    });
    if (publications.length === 0) continue;
    const out = newFolder();
    await writeFiles(files, out);
    assert.equal(publications[0].definitions.length, 1);
    assert.deepEqual(await errorsOf(out), []);
  }
}
