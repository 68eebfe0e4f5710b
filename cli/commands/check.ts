import type { Command } from 'commander';
import { hasErrors } from '../../core/findings.js';
import { count } from '../../core/quantities.js';
import { checkFile } from '../../sources/checkFile.js';
import { type Answer, type Answering, EXIT } from '../answer.js';
import { renderFindings } from '../render/findings.js';
import { lines } from '../render/text.js';

export function addCheckCommand(program: Command, answer: Answering): void {
  program
    .command('check')
    .description('read descriptors and list what is wrong with them; needs no server')
    .argument('<files...>', 'YAML or JSON files, or - for standard input')
    .option('--strict', 'count warnings as errors')
    .action(answer.with(check));
}

async function check(files: string[], { strict }: { strict?: boolean }): Promise<Answer> {
  const reports = [];
  for (const file of files) reports.push(await checkFile(file));
  const findings = reports.flat();
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  const isValid = strict ? findings.length === 0 : !hasErrors(findings);
  const summary = `${count(files.length, 'file')}: ${count(errors, 'error')}, ${count(findings.length - errors, 'warning')}`;
  const exit = findings.some(({ code }) => code === 'file.unreadable') ? EXIT.unknown : isValid ? EXIT.yes : EXIT.no;
  return {
    value: { status: isValid ? 'valid' : 'invalid', findings },
    text: lines(renderFindings(findings), summary),
    exit,
  };
}
