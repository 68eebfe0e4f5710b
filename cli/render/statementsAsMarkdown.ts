import { describeOmitted, labelledPreviewsOf } from '../../core/provisioning/describePreview.js';
import { keepGravest } from '../../core/provisioning/keepGravest.js';
import type { PreviewStep, Step } from '../../core/provisioning/schemas.js';
import { shorten } from '../../core/redact.js';
import { shortNameOf } from '../../core/urn.js';
import { codeBlock, paragraphs, plain } from './markdown.js';
import { renderStatement } from './preview.js';

const LONGEST_STATEMENT = 2_000;
const LONGEST_WITH_FACTS = 4_000;
/** For the section's heading, and the line on what is left out. */
const MARGIN = 200;

/** The statements of a plan, in at most `room` characters. */
export function statementsAsMarkdown(steps: Step[], room: number): string {
  const groups = steps.flatMap((step) =>
    labelledPreviewsOf(step).map(({ preview }) => ({
      heading: `**${plain(shortNameOf(step.componentId))}**${preview === step.oldAdapterPreview ? ', at its old adapter' : ''}`,
      statements: preview.steps ?? [],
      omitted: preview.omitted ?? 0,
    })),
  );
  const headings = new Map(groups.flatMap(({ heading, statements }) => statements.map((it) => [it, heading])));
  // Any statement may be the only one of its component that is shown, so each pays for a heading.
  const sizeOf = (statement: PreviewStep) => `${headings.get(statement) ?? ''}\n\n${blockOf(statement)}\n\n`.length;
  const shown = new Set(keepGravest([...headings.keys()], { room: room - MARGIN, sizeOf }));
  const omitted = groups.reduce((sum, group) => sum + group.omitted, headings.size - shown.size);
  if (shown.size + omitted === 0) return '';

  const blocks = groups.map(({ heading, statements }) => {
    const own = statements.filter((statement) => shown.has(statement));
    return own.length > 0 && paragraphs(heading, own.map(blockOf).join('\n'));
  });
  return paragraphs('### Statements', ...blocks, omitted > 0 && describeOmitted(omitted));
}

function blockOf(step: PreviewStep): string {
  const text = renderStatement({ ...step, statement: cut(step.statement, LONGEST_STATEMENT) }, (_colour, it) => it);
  return codeBlock(cut(text, LONGEST_WITH_FACTS));
}

function cut(text: string, longest: number): string {
  return text.length > longest ? `${shorten(text, longest)} (cut short)` : text;
}
