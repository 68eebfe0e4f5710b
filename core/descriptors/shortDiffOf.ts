import { structuredPatch } from 'diff';
import { count } from '../quantities.js';
import { shorten } from '../redact.js';

/** Finding a diff takes time in the square of the lines that differ. */
const MOST_EDITS = 2_000;
const LINES_SHOWN = 40;
const LONGEST_LINE = 200;
/** How much of a long line is shown before the place where it differs. */
const LEAD = 40;

/** The first lines of a unified diff, for people to read. A last line counts the changed ones that are left out. */
export function shortDiffOf(before: string, after: string): string[] {
  const patch = structuredPatch('', '', before, after, '', '', { context: 2, maxEditLength: MOST_EDITS });
  if (!patch) return [`… more than ${MOST_EDITS} lines differ`];

  const all = patch.hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
    `@@ -${rangeOf(oldStart, oldLines)} +${rangeOf(newStart, newLines)} @@`,
    ...lines,
  ]);
  const first = all.slice(0, LINES_SHOWN);
  const shown = first.map((line) => shorten(fromDifference(line, first), LONGEST_LINE));
  const rest = all.slice(LINES_SHOWN).filter((line) => /^[+-]/.test(line)).length;
  return rest > 0 ? [...shown, `… and ${count(rest, 'more changed line')}`] : shown;
}

function rangeOf(start: number, lines: number): string {
  return `${lines === 0 ? start - 1 : start},${lines}`;
}

/** Two long lines that differ only near their ends would look the same once they are cut. */
function fromDifference(line: string, lines: string[]): string {
  if (line.length <= LONGEST_LINE || !/^[+-]/.test(line)) return line;
  const opposite = lines.filter((other) => other.startsWith(line.startsWith('+') ? '-' : '+'));
  const place = Math.max(0, ...opposite.map((other) => firstDifference(line, other)));
  return place > LONGEST_LINE - LEAD ? `${line.charAt(0)}…${line.slice(place - LEAD)}` : line;
}

function firstDifference(line: string, other: string): number {
  let place = 1;
  while (place < line.length && line[place] === other[place]) place++;
  return place;
}
