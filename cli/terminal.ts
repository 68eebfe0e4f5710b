import { createInterface } from 'node:readline/promises';
import { styleText } from 'node:util';

const hasColour = process.stdout.isTTY && process.stderr.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';

/** Control characters, except for tabs, line breaks and colours. Users' and adapters' text must not steer a terminal. */
// eslint-disable-next-line no-control-regex
const CONTROLS = /\u001b(?!\[\d+m)|[\u0000-\u0008\u000b-\u001a\u001c-\u001f\u007f-\u009f]/g;

export type Colour = 'red' | 'green' | 'yellow' | 'cyan' | 'dim' | 'bold';

export function paint(colour: Colour, text: string): string {
  return hasColour ? styleText(colour, text) : text;
}

export function harmless(text: string): string {
  return text.replaceAll(CONTROLS, '');
}

/** A result, for standard output. */
export function print(text: string): void {
  process.stdout.write(`${harmless(text)}\n`);
}

/** A file or a pipe gets it exactly as it is. */
export function printData(data: string): void {
  process.stdout.write(process.stdout.isTTY ? harmless(data) : data);
}

/** Progress or a complaint, for standard error. */
export function tell(text: string): void {
  process.stderr.write(`${harmless(text)}\n`);
}

export function isInteractive(): boolean {
  return process.stdin.isTTY && process.stderr.isTTY;
}

export async function confirm(question: string): Promise<boolean> {
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new Promise<string>((resolve) =>
    prompt.once('close', () => {
      resolve('');
    }),
  );
  const reply = await Promise.race([prompt.question(`${question} [y/N] `).catch(() => ''), closed]);
  prompt.close();
  return /^y(?:es)?$/i.test(reply.trim());
}
