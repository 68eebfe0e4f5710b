import { createReadStream } from 'node:fs';
import { codeOf, InputError, messageOf } from '../core/errors.js';
import { defaultLimits } from '../core/limits.js';
import { decodeText } from '../core/yaml/decodeText.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'you may not read it',
};

/** Reads a file that a user named, or standard input for `-`. It stops reading at `maxSize`. */
export async function readTextFile(file: string, maxSize = defaultLimits.documentSize): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (file === '-' ? process.stdin : createReadStream(file)) as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      if ((size += chunk.length) > maxSize) break;
    }
  } catch (cause) {
    const reason = REASONS[codeOf(cause) ?? ''] ?? messageOf(cause);
    throw new InputError(`Cannot read ${file}: ${reason}`, { cause, fix: 'Check the path.' });
  }
  if (size > maxSize) {
    const message = `The file is larger than ${maxSize} bytes (limits.documentSize)`;
    const finding = { severity: 'error', code: 'yaml.too-large', message, file, fix: 'Split it.' } as const;
    throw new InputError(`Cannot read ${file}`, { findings: [finding] });
  }
  return decodeText(Buffer.concat(chunks), file);
}
