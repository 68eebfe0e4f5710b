/** Plain words for the names that files and the API use. */
const WORDS: Partial<Record<string, string>> = {
  dataproduct: 'Data product',
  system: 'Product',
  outputport: 'Output port',
  systemtype: 'Product type',
  componenttype: 'Component type',
  domaintype: 'Domain type',
  qa: 'QA',
  api: 'API',
};

/** `outputport` is "Output port", and `intervalOfChange` or `newly-failing` falls into its words. */
export function wordFor(name: string): string {
  const spaced = name.replaceAll(/[-_.]+|(?<=\p{Ll})(?=\p{Lu})/gu, ' ').toLowerCase();
  return WORDS[name.toLowerCase()] ?? spaced.charAt(0).toUpperCase() + spaced.slice(1);
}
