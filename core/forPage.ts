/** The server words a message once, for the command line and for pages. A page leaves out what only a terminal can use. */

/** Advice that has a counterpart on a page. */
const COUNTERPARTS: [RegExp, string][] = [
  [/add --acknowledge REASON/gi, 'acknowledge it on this page, with a reason'],
  [/, with "meshwright release major"/g, ', under Releases'],
  [/(?<=Or )add --force/g, 'choose "Even if others read it"'],
  [/ with --force/g, ' with "Provision unchanged components too"'],
  [/ or with: meshwright .*/g, '.'],
];
const FOR_TERMINALS = /\bmeshwright [a-z]|(?:^|[\s"(])--[a-z]{2}/;
const SENTENCE_END = /(?<=[.?!]) (?=[A-Z])/;
const MISMATCH = /must match (?:pattern )?\S*[\\^$[*+|].*?(?=\. It (?:may|must|is) |;|$)/gm;

export function adviceForPage(advice: string): string {
  const reworded = COUNTERPARTS.reduce((text, [words, counterpart]) => text.replaceAll(words, counterpart), advice);
  const lines = reworded.split('\n').map((line) => line.split(SENTENCE_END).filter((it) => !FOR_TERMINALS.test(it)));
  return lines.flatMap((sentences) => sentences.join(' ') || []).join('\n');
}

/** A regular expression tells most people nothing. */
export function messageForPage(message: string): string {
  return message.replaceAll(MISMATCH, 'is not valid');
}
