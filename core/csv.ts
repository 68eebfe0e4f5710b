const FORMULA = /^(?!-\d+(?:\.\d+)?(?:e[+-]?\d+)?$)(?=\s*[=+@-]|[\t\r])/i;

/**
 * One line of CSV. A cell that a spreadsheet would run as a formula gets an apostrophe, and stays text. A null is the
 * only cell without quotes.
 */
export function csvLine(cells: readonly (string | null)[]): string {
  const quoted = cells.map((cell) => (cell === null ? '' : `"${cell.replace(FORMULA, "'").replaceAll('"', '""')}"`));
  return `${quoted.join(',')}\r\n`;
}
