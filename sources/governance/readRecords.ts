import { posix } from 'node:path';
import type { Finding } from '../../core/findings.js';
import { readRecord, RECORD_FILE } from '../../core/governance/records.js';
import type { DecisionRecord } from '../../core/governance/schemas.js';
import type { Tree } from '../trees/tree.js';

/** The records of one topic, oldest first. */
export async function readRecords(
  tree: Tree,
  folder: string,
): Promise<{ records: DecisionRecord[]; findings: Finding[] }> {
  const paths = (await tree.list(folder))
    .filter((path) => RECORD_FILE.test(path) && posix.dirname(path) === (folder || '.'))
    .sort();
  const texts = await tree.read(paths);
  const records: DecisionRecord[] = [];
  const findings: Finding[] = [];

  for (const [index, path] of paths.entries()) {
    const file = tree.label(path);
    const text = texts[index] ?? '';
    const complain = (message: string, fix: string | undefined) =>
      findings.push({ severity: 'error', code: 'record.invalid', message, fix, file });
    if (typeof text !== 'string') {
      complain(text.message, text.fix);
      continue;
    }
    const { record, findings: own } = readRecord(posix.basename(path), text);
    findings.push(...own.map((finding) => ({ ...finding, file })));
    const twin = records.find(({ number }) => number === record.number);
    if (twin)
      complain(`It has the same number as ${twin.file}`, 'Give each topic a folder, and each revision a number.');
    for (const link of record.related.filter((it) => !it.includes('/') && !paths.includes(posix.join(folder, it))))
      complain(`It links ${link}, which does not exist`, 'Correct the link.');
    records.push(record);
  }
  return { records, findings };
}
