import { type Command, InvalidArgumentError, Option } from 'commander';
import { urnOf } from '../core/catalog/refs.js';
import { parseDuration } from '../core/quantities.js';

export function envOption(): Option {
  return new Option('--env <environment>', 'such as development').makeOptionMandatory();
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** For a `NAME=VALUE` that may be repeated. */
export function pairs(text: string, earlier: [string, string][] = []): [string, string][] {
  const [name, value] = text.split(/=(.*)/s);
  if (!name || value === undefined) throw new InvalidArgumentError('Write it as NAME=VALUE.');
  return [...earlier, [name, value]];
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

export function portOption(): Option {
  return new Option('--port <number>', 'the port to listen on; 0 takes any free one').argParser(wholeNumber(0, 65_535));
}

export function headerOption(): Option {
  const option = new Option('--header <header>', '"Name: value", sent with each call; may be repeated');
  return option.argParser((text, earlier: Record<string, string> | undefined) => {
    const [, name, value] = /^([^:=\s]+)\s*[:=]\s*(.*)$/s.exec(text) ?? [];
    if (name === undefined || value === undefined) throw new InvalidArgumentError('Write it as "Name: value".');
    return { ...earlier, [name]: value };
  });
}

export function validationOption(): Option {
  return new Option('--validation <mode>', 'validate at /v1 (sync) or at /v2 (async)').choices(['sync', 'async']);
}

export function typesOption(): Option {
  return new Option('--types <folder>', "the company's types, for work without a server; may be repeated").argParser(
    repeated,
  );
}

export function shaperOption(): Option {
  const description = "the Data Platform Shaper's model, for work without a server; may be repeated";
  return new Option('--shaper <file>', description).argParser(repeated);
}

/** The options of a command that runs a plan. */
export function running(command: Command): Command {
  return command
    .option('-y, --yes', 'do not ask first')
    .option('--detach', 'return at once')
    .option('--dry-run', 'only store and print the plan');
}

/** A product's id. Its name in the catalog, `domain.name.major`, stands for that. */
export function productId(text: string): string {
  return /^[\w-]+\.[\w-]+\.\d+$/.test(text) ? urnOf('system', text) : text;
}

/** A date, a time, or a duration that is counted back from now. */
export function timeOf(text: string): string {
  const ago = parseDuration(text);
  const time = new Date(ago === undefined ? text : Date.now() - ago);
  return Number.isNaN(time.getTime()) ? text : time.toISOString();
}

export function acknowledgeOption(): Option {
  return new Option('--acknowledge <reason>', 'break contracts or what depends on them, and tell the owners why');
}
