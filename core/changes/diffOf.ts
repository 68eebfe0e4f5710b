import { structuredPatch } from 'diff';
import { textIn } from '../templates/files.js';
import type { FileEdit } from './files.js';
import type { FileDiff } from './schemas.js';

/** Finding a diff takes time in the square of the lines that differ. */
const MOST_LINES = 2_000;
const MODES = { file: 'a plain file', executable: 'executable', link: 'a link' };

export function diffOf({ path, before, after }: FileEdit): FileDiff {
  const action = !before ? 'added' : after ? 'changed' : 'removed';
  const modeNote = after && after.mode !== (before?.mode ?? 'file') ? `It is now ${MODES[after.mode]}.` : undefined;
  const shown = (diff: string, note?: string): FileDiff => {
    return { path, action, diff, note: [note, modeNote].filter(Boolean).join(' ') || undefined };
  };
  if (after && before?.content.equals(after.content)) return shown('');

  const old = before ? textIn(before) : '';
  const fresh = after ? textIn(after) : '';
  if (old === undefined || fresh === undefined) return shown('', 'It is a binary file.');
  const patch = structuredPatch(path, path, old, fresh, '', '', { context: 3, maxEditLength: MOST_LINES });
  if (!patch) return shown('', `More than ${MOST_LINES} lines differ.`);

  const range = (start: number, lines: number) => `${lines === 0 ? start - 1 : start},${lines}`;
  const hunks = patch.hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
    `@@ -${range(oldStart, oldLines)} +${range(newStart, newLines)} @@`,
    ...lines,
  ]);
  return shown(hunks.join('\n'));
}
