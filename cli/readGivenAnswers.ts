import type { Command } from 'commander';
import { withColumnOrigins } from '../core/forms/columns/columnOrigins.js';
import type { Answers } from '../core/forms/form.js';
import { PER_ENVIRONMENT } from '../core/forms/pages.js';
import { readPages } from '../core/forms/readPages.js';
import { parsePath, withAnswer } from '../core/forms/values.js';
import { toPlain } from '../core/yaml/data.js';
import { readOneYaml } from '../core/yaml/readYaml.js';
import { readAnswers } from '../sources/templates/readAnswers.js';
import { pairs, repeated } from './options.js';

export interface SettingOptions {
  set?: [name: string, value: string][];
  unset?: string[];
}

export interface AnswerOptions extends SettingOptions {
  answers?: string;
}

export function setting(command: Command): Command {
  return command
    .option('--set <name=value>', 'one field, such as email=a@example.com or tags=[a, b]; may be repeated', pairs)
    .option('--unset <name>', 'clear a field; may be repeated', repeated);
}

export function answering(command: Command): Command {
  return setting(command.option('--answers <file>', 'YAML or JSON with answers, or - for standard input'));
}

export function hasAnswers({ answers, set, unset }: AnswerOptions): boolean {
  return (answers ?? set ?? unset) !== undefined;
}

/** The answers of the file, with the single ones on top. A value is read as YAML, unless its field takes text. */
export async function readGivenAnswers(
  options: AnswerOptions,
  form: { parameters: unknown; answers: Answers },
): Promise<Answers> {
  const { fields } = readPages(form.parameters);
  const shown = { ...form.answers, ...withColumnOrigins(form.parameters, {}, form.answers) };
  let answers = await readAnswers(options.answers);
  for (const [name, text] of settingsIn(options)) {
    const path = parsePath(name).map((key) => (/^\d+$/.test(key) ? Number(key) : key));
    const names = path.slice(path[0] === PER_ENVIRONMENT ? 2 : 0).map((key) => (typeof key === 'number' ? '0' : key));
    const isText = fields.some((it) => it.field.type === 'string' && it.names.join('\n') === names.join('\n'));
    answers = withAnswer(answers, path, isText ? text : valueOf(text), shown);
  }
  return answers;
}

/** `null` stands for a field to clear. */
export function settingsIn({ set = [], unset = [] }: SettingOptions): [string, string | null][] {
  return [...set, ...unset.map((name): [string, null] => [name, null])];
}

export function valueOf(text: string | null): unknown {
  const document = text === null ? undefined : readOneYaml(text).document;
  return document ? toPlain(document.value) : text;
}
