/** One line of CSV. A cell that a spreadsheet would run as a formula gets an apostrophe, and stays text. */
export function csvLine(cells: readonly string[]): string {
  return `${cells.map((cell) => `"${cell.replace(/^(?=\s*[=+@-]|[\t\r])/, "'").replaceAll('"', '""')}"`).join(',')}\r\n`;
}
