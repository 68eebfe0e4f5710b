import type { Impact } from '../../core/catalog/schemas.js';
import { describeOutcome } from '../../core/changes/describeOutcome.js';
import type { Change, FileDiff, MergeConflict } from '../../core/changes/schemas.js';
import { formatPlace } from '../../core/findings.js';
import { count } from '../../core/quantities.js';
import { type Colour, paint } from '../terminal.js';
import { renderFindings } from './findings.js';
import { indent, lines } from './text.js';

const COLOURS: Record<string, Colour> = { '+': 'green', '-': 'red', '@': 'cyan' };

/** The diff, in the form that `git apply` takes, and whatever speaks against it. */
export function renderChange({ title, origin, files, conflicts, findings, impact }: Change): string {
  return lines(
    `${paint('bold', title)} ${paint('dim', `in ${origin}`)}`,
    ...files.map(renderFile),
    ...conflicts.map((conflict) => renderConflict(conflict)),
    renderFindings(findings),
    impact && renderImpact(impact),
  );
}

export function renderOutcome(change: Change): string {
  const { id, status, target, fix, pullRequestUrl } = change;
  const hint = `Apply it with: meshwright change apply ${id}${target === 'folder' ? '' : ' [--pull-request]'}`;
  return lines(
    describeOutcome(change),
    pullRequestUrl,
    fix && `fix: ${fix}`,
    ['proposed', 'failed'].includes(status) && hint,
  );
}

export function renderFile({ path, action, diff, note }: FileDiff): string {
  const painted = diff.split('\n').map((line) => {
    const colour = COLOURS[line.charAt(0)];
    return colour ? paint(colour, line) : line;
  });
  return lines(
    paint('bold', `--- ${action === 'added' ? '/dev/null' : `a/${path}`}`),
    paint('bold', `+++ ${action === 'removed' ? '/dev/null' : `b/${path}`}`),
    ...painted,
    note,
  );
}

export function renderConflict({ path, line, message, team, template }: MergeConflict, other = 'template'): string {
  const side = (name: string, text?: string) =>
    text !== undefined && indent(`${name}:\n${indent(text.trimEnd() || '(nothing)')}`);
  return lines(
    `${formatPlace({ file: path, line })}: ${paint('red', 'conflict')}: ${message}`,
    side('the team has', team),
    side(`the ${other} has`, template),
  );
}

export function renderImpact({ broken, mended }: Impact): string {
  return lines(
    ...broken.map(({ ref, findings }) => `${ref}\n${indent(renderFindings(findings))}`),
    `The change would break ${count(broken.length, 'entity', 'entities')}, and mend ${mended.length}.`,
  );
}
