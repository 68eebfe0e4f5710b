import { diffArrays } from 'diff';

/** The team's version of something, the template's new one, and the template's old one that both stem from. */
export interface Sides<Value> {
  base: Value;
  team: Value;
  template: Value;
}

export type Side = 'team' | 'template';

export interface LineConflict {
  /** In the team's text, from 1. */
  line: number;
  team: string;
  template: string;
}

/** Replaces the base's lines from `start` to before `end`. */
interface Hunk {
  side: Side;
  start: number;
  end: number;
  lines: string[];
}

/** Finding a diff takes time in the square of the lines that differ. Beyond this, a file counts as rewritten. */
const MOST_LINES = 2_000;

/**
 * A three-way merge. Unlike Git's, it takes changes to neighbouring lines from both sides: a conflict is a line that
 * both have changed, or a place where both have added. `prefer` fills those. The team's line ends are kept.
 */
export function mergeLines(texts: Sides<string>, prefer: Side): { text: string; conflicts: LineConflict[] } {
  const base = linesOf(texts.base);
  const hunks = [...hunksOf(base, linesOf(texts.team), 'team'), ...hunksOf(base, linesOf(texts.template), 'template')];
  const teamEndings = texts.team.match(/\r?\n/g) ?? [];
  const newline = teamEndings[0] ?? /\r?\n/.exec(texts.template)?.[0] ?? '\n';
  const conflicts: LineConflict[] = [];
  let text = '';
  let copied = 0;
  let teamLine = 0;
  const takeTeams = (lines: string[]) => lines.map((line) => line + (teamEndings[teamLine++] ?? newline)).join('');

  for (const group of overlapping(hunks)) {
    const start = group[0]?.start ?? 0;
    const end = Math.max(...group.map((hunk) => hunk.end));
    text += takeTeams(base.slice(copied, start));
    const team = applied(base, group, 'team', [start, end]);
    const template = applied(base, group, 'template', [start, end]);
    const isTeams = group.some(({ side }) => side === 'team');
    const isTemplates = group.some(({ side }) => side === 'template') && !isSameLines(team, template);
    if (isTeams && isTemplates)
      conflicts.push({ line: teamLine + 1, team: team.join('\n'), template: template.join('\n') });

    const own = takeTeams(team);
    text += isTemplates && (!isTeams || prefer === 'template') ? template.map((line) => line + newline).join('') : own;
    copied = end;
  }
  text += takeTeams(base.slice(copied));
  const last = texts.team.endsWith('\n') === texts.base.endsWith('\n') ? texts.template : texts.team;
  return { text: last.endsWith('\n') ? text : text.replace(/\r?\n$/, ''), conflicts };
}

function linesOf(text: string): string[] {
  return text === '' ? [] : text.replace(/\r?\n$/, '').split(/\r?\n/);
}

function isSameLines(one: string[], other: string[]): boolean {
  return one.length === other.length && one.every((line, index) => line === other[index]);
}

function hunksOf(base: string[], lines: string[], side: Side): Hunk[] {
  const runs = diffArrays(base, lines, { maxEditLength: MOST_LINES });
  if (!runs) return [{ side, start: 0, end: base.length, lines }];
  const hunks: Hunk[] = [];
  let position = 0;
  for (const { added, removed, count, value } of runs) {
    if ((added || removed) && hunks.at(-1)?.end !== position)
      hunks.push({ side, start: position, end: position, lines: [] });
    if (!added) position += count;
    const hunk = hunks.at(-1);
    if (hunk && removed) hunk.end = position;
    if (hunk && added) hunk.lines = hunk.lines.concat(value);
  }
  return hunks.flatMap(lineByLine);
}

/** A hunk that replaces as many lines as it has changed each of them, and the other side may have made one of those changes too. */
function lineByLine(hunk: Hunk): Hunk[] {
  const { side, start, end, lines } = hunk;
  if (lines.length !== end - start) return [hunk];
  return lines.map((line, index) => ({ side, start: start + index, end: start + index + 1, lines: [line] }));
}

function overlapping(hunks: Hunk[]): Hunk[][] {
  const groups: Hunk[][] = [];
  let start = -1;
  let end = -1;
  for (const hunk of hunks.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    if (hunk.start < end || (hunk.start === start && hunk.end === end)) {
      groups.at(-1)?.push(hunk);
    } else {
      groups.push([hunk]);
      start = hunk.start;
    }
    end = Math.max(end, hunk.end);
  }
  return groups;
}

/** The base's lines from `start` to before `end`, as one side has them. */
function applied(base: string[], group: Hunk[], side: Side, [start, end]: [number, number]): string[] {
  let lines = [] as string[];
  let copied = start;
  for (const hunk of group.filter((it) => it.side === side)) {
    lines = lines.concat(base.slice(copied, hunk.start), hunk.lines);
    copied = hunk.end;
  }
  return lines.concat(base.slice(copied, end));
}
