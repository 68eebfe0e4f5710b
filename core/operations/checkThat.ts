import { ExpectedError, messageOf } from '../errors.js';
import type { Check } from './schemas.js';

export type Trouble = Omit<Check, 'name'>;

/** `look` says what it found, or what is wrong. If it throws, that is the answer, and the other checks go on. */
export async function checkThat(
  name: string,
  look: () => string | Trouble | Promise<string | Trouble>,
): Promise<Check> {
  try {
    const found = await look();
    return typeof found === 'string' ? { name, status: 'ok', detail: found } : { name, ...found };
  } catch (error) {
    if (!(error instanceof ExpectedError)) return { name, status: 'failed', detail: messageOf(error) };
    const detail = [error.message, ...error.findings.map(({ message }) => message)].join('; ');
    return { name, status: 'failed', detail, fix: error.fix ?? error.findings[0]?.fix };
  }
}

export function failed(detail: string, fix: string): Trouble {
  return { status: 'failed', detail, fix };
}

export function warning(detail: string, fix: string): Trouble {
  return { status: 'warning', detail, fix };
}
