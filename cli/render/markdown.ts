const LONGEST_CELL = 300;

/** A table under its heading, or nothing if it has no rows. */
export function markdownTable(
  title: string,
  { headings, rows, most }: { headings: string[]; rows: string[][]; most: number },
): string {
  if (rows.length === 0) return '';
  const table = [headings, headings.map(() => '---'), ...rows.slice(0, most).map((row) => row.map(plain))].map(
    (row) => `| ${row.join(' | ')} |`,
  );
  return paragraphs(`### ${title}`, table.join('\n'), rows.length > most && `and ${rows.length - most} more`);
}

export function paragraphs(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join('\n\n');
}

/** Users' text stays text: no markup, no mention, and no break in a table. */
export function plain(text: string): string {
  const line = (text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL)}…` : text).replaceAll(/\s+/g, ' ');
  return line.replaceAll(/[\\`*[\]<>|~&]|(?<![a-z\d])_|_(?![a-z\d])/gi, '\\$&').replaceAll('@', '@\u200B');
}

/** It is indented and not fenced, since no text can end such a block. It must follow a paragraph. */
export function codeBlock(text: string): string {
  return text.replaceAll(/^/gm, '    ');
}
