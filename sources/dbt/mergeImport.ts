/** Writes what an import has made into a folder, and keeps what the team has changed there since the last one. */
import { lstat, readFile, rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { Type } from 'typebox';
import { Check } from 'typebox/value';
import { diffOf } from '../../core/changes/diffOf.js';
import { type FileEdit, isSameFile } from '../../core/changes/files.js';
import type { FileDiff, MergeConflict } from '../../core/changes/schemas.js';
import { codeOf, ConflictError, InputError, messageOf } from '../../core/errors.js';
import { type RawFile, textFile } from '../../core/templates/files.js';
import { mergeFile } from '../../core/upgrades/mergeFile.js';
import { writeFiles } from '../templates/writeFiles.js';

/** What the last import was asked and what it made. The next one tells the team's edits by it, so it belongs in Git. */
const IMPORT_RECORD = '.dbt-import.json';

const ImportRecord = Type.Object({
  options: Type.Record(Type.String(), Type.Unknown()),
  files: Type.Record(Type.String({ pattern: '^(?!/|(.*/)?\\.\\./)' }), Type.String(), { additionalProperties: false }),
});

export interface Imported<Options = Record<string, unknown>> {
  options: Options;
  /** Texts by their paths. */
  files: Record<string, string>;
}

export async function readLastImport(folder: string): Promise<Imported | undefined> {
  const file = await readIfPresent(join(folder, IMPORT_RECORD));
  if (!file) return undefined;
  const fix = 'Restore it from Git, or import into a new folder.';
  let record: unknown;
  try {
    record = JSON.parse(file.content.toString());
  } catch (cause) {
    throw new InputError(`${join(folder, IMPORT_RECORD)} is not JSON: ${messageOf(cause)}`, { cause, fix });
  }
  if (Check(ImportRecord, record)) return record;
  throw new InputError(`${join(folder, IMPORT_RECORD)} is not as an import has written it`, { fix });
}

/** Where both have changed one thing, the team's version stays. */
export async function mergeImport(
  folder: string,
  { last, next, dryRun }: { last: Imported | undefined; next: Imported<object>; dryRun: boolean },
): Promise<{ files: FileDiff[]; conflicts: MergeConflict[] }> {
  const edits: FileEdit[] = [];
  const conflicts: MergeConflict[] = [];
  const fileOf = (text: string | undefined) => (text === undefined ? undefined : textFile(text));

  for (const path of new Set([...Object.keys(next.files), ...Object.keys(last?.files ?? {})])) {
    const team = await readIfPresent(join(folder, path));
    const sides = {
      base: fileOf(last?.files[path]),
      team: team && withPlainEnds(team),
      template: fileOf(next.files[path]),
    };
    if (!last && team && !isSameFile(sides.team, sides.template)) {
      throw new ConflictError(`${join(folder, path)} is in the way, so nothing was written`, {
        fix: 'Give --out another folder.',
      });
    }
    const { result, conflicts: found } = mergeFile(path, sides, 'team');
    conflicts.push(
      ...found.map((it) => ({ ...it, path, message: it.message.replace(/([Tt]he) template/, '$1 import') })),
    );
    if (!isSameFile(sides.team, result)) edits.push({ path, before: sides.team, after: result });
  }

  if (!dryRun) {
    const written = new Map(edits.flatMap(({ path, after }) => (after ? [[path, after] as const] : [])));
    written.set(IMPORT_RECORD, textFile(`${JSON.stringify(next, undefined, 2)}\n`));
    await writeFiles(written, folder, { overwrite: true });
    for (const { path } of edits.filter(({ after }) => !after)) await remove(join(folder, path));
  }
  return { files: edits.map(diffOf), conflicts };
}

/** Git may have checked it out for Windows, which is no edit. */
function withPlainEnds({ content }: RawFile): RawFile {
  return textFile(content.toString().replaceAll('\r\n', '\n'));
}

async function readIfPresent(file: string): Promise<RawFile | undefined> {
  try {
    if (!(await lstat(file)).isFile()) throw new Error('it is not a plain file');
    return { content: await readFile(file), mode: 'file' };
  } catch (cause) {
    if (codeOf(cause) === 'ENOENT') return undefined;
    throw new InputError(`Cannot read ${file}: ${messageOf(cause)}`, { cause, fix: 'Check --out.' });
  }
}

/** With its folder, if that is then empty. */
async function remove(file: string): Promise<void> {
  await rm(file);
  await rmdir(dirname(file)).catch((error: unknown) => {
    if (codeOf(error) !== 'ENOTEMPTY') throw error;
  });
}
