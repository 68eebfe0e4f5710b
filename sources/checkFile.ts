import { descriptorFrom, readDescriptor } from '../core/descriptors/readDescriptor.js';
import { InputError } from '../core/errors.js';
import type { Finding } from '../core/findings.js';
import { readYaml } from '../core/yaml/readYaml.js';
import { readTextFile } from './readTextFile.js';

/** All that is wrong with each document in a file, or with the file itself. */
export async function checkFile(file: string): Promise<Finding[]> {
  let text: string;
  try {
    text = await readTextFile(file);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const { findings, message, fix } = error;
    return findings.length > 0 ? findings : [{ severity: 'error', code: 'file.unreadable', message, fix, file }];
  }

  const { documents, findings } = readYaml(text, { file });
  if (documents.length === 0) return findings.length > 0 ? findings : readDescriptor(text, { file }).findings;
  return [...findings, ...documents.flatMap((document) => descriptorFrom(document, { file }).findings)];
}
