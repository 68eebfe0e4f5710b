import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { measure, seconds } from './measure.js';
import { memberOf } from './member.js';
import { type Program, startProgram, unlimitedConfig } from './program.js';

const FILES = 200;
const COLD_RUNS = 5;
const columns = Array.from({ length: 20 }, (_item, index) => ({ name: `column_${index}`, dataType: 'TEXT' }));

export async function benchTemplates(folder: string): Promise<void> {
  const templates = join(folder, 'templates');
  for (let index = 0; index <= COLD_RUNS; index++) writeTemplate(join(templates, `t${index}`), `t${index}`);

  const answers = join(folder, 'answers.json');
  writeFileSync(answers, JSON.stringify({ name: 'Daily sales', columns }));
  let round = 0;
  await measure(`template render, ${FILES} files, whole command`, { target: '6 s', runs: 5 }, () => {
    const args = [
      'template',
      'render',
      join(templates, 't0'),
      '--answers',
      answers,
      '--out',
      join(folder, `out${++round}`),
    ];
    return seconds(() => Promise.resolve(execFileSync(process.execPath, ['bin/meshwright.js', ...args])));
  });

  const program = await startProgram(join(folder, 'data'), unlimitedConfig(folder));
  try {
    await program.api('POST /locations', { wait: 60, body: { target: templates } });
    const member = await memberOf(program);
    let unused = 0;
    await measure(`dry run, ${FILES} files, cold`, { target: '6 s', runs: COLD_RUNS }, () =>
      seconds(() => dryRun(member, `t${++unused}`, `Product ${++round}`)),
    );
    await measure(`dry run, ${FILES} files, warm`, { target: '0.5 s', runs: 9 }, () =>
      seconds(() => dryRun(member, `t${unused}`, `Product ${++round}`)),
    );
    await measure(`run, ${FILES} files, pushed and registered`, { target: '- s', runs: 5 }, () =>
      seconds(() => run(member, `t${unused}`, `Product ${++round}`)),
    );
  } finally {
    await program.stop();
  }
}

async function dryRun({ api }: Program, template: string, name: string): Promise<void> {
  const { files, findings } = await api('POST /template-dry-runs', { body: { template, answers: { name, columns } } });
  if (files.length !== FILES || findings.length > 0) throw new Error(`The dry run failed: ${JSON.stringify(findings)}`);
}

async function run({ api }: Program, template: string, name: string): Promise<void> {
  const { status, failure } = await api('POST /template-runs', {
    wait: 60,
    body: { template, answers: { name, columns } },
  });
  if (status !== 'succeeded') throw new Error(`The run failed: ${JSON.stringify(failure)}`);
}

/** No two files have the same text, so each has to be compiled. */
function writeTemplate(folder: string, name: string): void {
  const files = new Map([
    ['template.yaml', documentOf(name)],
    ['skeleton/catalog-info.yaml', ENTITY],
  ]);
  for (let index = 1; index < FILES; index++)
    files.set(`skeleton/models/${index % 10}/model_${index}.sql`, modelOf(name, index));
  for (const [path, text] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}

const ENTITY = `apiVersion: backstage.io/v1alpha1
kind: Resource
metadata:
  name: \${{ values.name | replace(" ", "-") | lower }}
spec: { type: database, owner: group:data, mesh: { name: \${{ values.name | dump }} } }
`;

function modelOf(template: string, index: number): string {
  return `{% set prefix = values.name.split(" ") | join("_") | lower %}
-- Model ${index} of ${template}, for \${{ values.name }}
CREATE VIEW \${{ prefix }}_${index} AS SELECT
{%- for column in values.columns %}
  {% if column.dataType == "TEXT" %}trim(\${{ column.name }}){% else %}\${{ column.name }}{% endif %} AS \${{ column.name | replace(r/_/g, "") | upper }}{% if not loop.last %},{% endif %}
{%- endfor %}
FROM \${{ prefix }}_source;
`;
}

function documentOf(name: string): string {
  return `apiVersion: scaffolder.backstage.io/v1beta3
kind: Template
metadata: { name: ${name} }
spec:
  parameters:
    - properties: { name: { type: string }, columns: { type: array } }
  steps:
    - action: fetch:template
      input: { url: ./skeleton, values: { name: '\${{ parameters.name }}', columns: '\${{ parameters.columns }}' } }
    - id: publish
      action: publish:github
      input: { repoUrl: 'local?owner=bench&repo=\${{ parameters.name }}' }
    - action: catalog:register
      input: { repoContentsUrl: '\${{ steps.publish.output.repoContentsUrl }}' }
`;
}
