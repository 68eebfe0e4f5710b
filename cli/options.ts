import { InvalidArgumentError, Option } from 'commander';

export function envOption(): Option {
  return new Option('--env <environment>', 'such as development').makeOptionMandatory();
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${String(least)} to ${String(most)}.`);
  };
}

export function portOption(): Option {
  return new Option('--port <number>', 'the port to listen on; 0 takes any free one').argParser(wholeNumber(0, 65_535));
}
