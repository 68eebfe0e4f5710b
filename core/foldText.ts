/** Without case or accents. The stored indexes of the catalog and the marketplace hold words in this form. */
export function foldText(text: string): string {
  return text.normalize('NFKD').replaceAll(/\p{M}/gu, '').toLowerCase();
}
