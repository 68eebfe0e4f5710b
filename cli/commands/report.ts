import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { readDbtManifest, readDbtRunResults } from '../../core/dbt/artifacts.js';
import { refuseOtherProject, reportOfRun } from '../../core/dbt/reportOfRun.js';
import { readDescriptor } from '../../core/descriptors/readDescriptor.js';
import { InputError } from '../../core/errors.js';
import { count } from '../../core/quantities.js';
import { failedChecksOf } from '../../core/runs/protocol.js';
import { productOfComponent, shortNameOf } from '../../core/urn.js';
import { LARGEST_ARTIFACT } from '../../sources/dbt/readDbtProject.js';
import { readTextFile } from '../../sources/readTextFile.js';
import type { Answer, Answering } from '../answer.js';
import { connect } from '../connect.js';
import { envOption } from '../options.js';
import { indent, lines, renderStatus } from '../render/text.js';

interface Options {
  workload: string;
  env: string;
  manifest?: string;
}

export function addReportCommands(program: Command, answer: Answering): void {
  program
    .command('report')
    .description('hand in a run that another tool has made')
    .command('dbt')
    .description("record a run of your own dbt, whose tests become the health of the ports' contracts")
    .argument('<results>', 'its run_results.json')
    .requiredOption('--workload <id>', "the workload's id")
    .addOption(envOption())
    .option('--manifest <file>', 'the manifest of that run (default: manifest.json beside the results)')
    .action(answer.with(reportDbt));
}

async function reportDbt(file: string, options: Options): Promise<Answer> {
  const { workload: id, env: environment, manifest: manifestFile = join(dirname(file), 'manifest.json') } = options;
  const product = productOfComponent(id);
  if (product === undefined)
    throw new InputError(`"${id}" is no id of a component`, { fix: 'Write it as urn:dmb:cmp:DOMAIN:PRODUCT:1:dbt.' });
  const results = readDbtRunResults(await readTextFile(file, LARGEST_ARTIFACT), file);
  const manifest = readDbtManifest(await readTextFile(manifestFile, LARGEST_ARTIFACT), manifestFile);

  const api = await connect();
  const deployed = await api('GET /units/:environment/:product/descriptor', { environment, product });
  const components = readDescriptor(deployed.descriptor).descriptor?.components.map(({ fields }) => fields) ?? [];
  refuseOtherProject(manifest, components, id);
  const body = reportOfRun(results, manifest, components);
  const run = await api('POST /workloads/:environment/:id/reports', { environment, id, body });

  const { checks = [], unfilled = [] } = body;
  const ofPorts = checks.filter(({ port }) => port !== undefined);
  const text = lines(
    `Recorded the run ${run.id} as ${renderStatus(run.status)}, with ${count(checks.length, 'test')}, ${ofPorts.length} of them of ports.`,
    unfilled.length > 0 && `It has not refreshed ${unfilled.map(shortNameOf).join(', ')}.`,
    indent(lines(...failedChecksOf({ checks }))),
  );
  return { value: { ...run, checks }, text };
}
