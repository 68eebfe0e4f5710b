import { formatPath } from '../../core/findings.js';
import type { Plan } from '../../core/provisioning/schemas.js';
import { count } from '../../core/quantities.js';
import { shortNameOf } from '../../core/urn.js';
import { codeBlock, paragraphs, plain } from './markdown.js';

/** For the section's heading, and the line on what is left out. */
const MARGIN = 100;

/** The diffs of a plan's changed texts, in at most `room` characters. */
export function diffsAsMarkdown({ changes, steps }: Pick<Plan, 'changes' | 'steps'>, room: number): string {
  const owners = [
    { name: 'The product', changes },
    ...steps.map((step) => ({ name: shortNameOf(step.componentId), changes: step.changes })),
  ];
  const blocks = owners.flatMap((owner) =>
    owner.changes.flatMap(({ path, diff }) =>
      diff ? paragraphs(`**${plain(owner.name)}**: ${plain(formatPath(path))}`, codeBlock(diff.join('\n'))) : [],
    ),
  );
  if (blocks.length === 0 || room < MARGIN) return '';

  const shown: string[] = [];
  let left = room - MARGIN;
  for (const block of blocks) {
    const size = `${block}\n\n`.length;
    if (size > left) continue;
    shown.push(block);
    left -= size;
  }
  const rest = blocks.length - shown.length;
  return paragraphs(
    '### Changed texts',
    ...shown,
    rest > 0 && `${count(rest, 'diff is', 'diffs are')} left out for room.`,
  );
}
