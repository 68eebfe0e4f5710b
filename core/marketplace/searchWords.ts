/** What somebody who types a phrase is looking for. */
import { wordsIn } from './words.js';

const MOST_WORDS = 12;

/** English words that join a phrase together, or that would describe anything in a marketplace of data. */
const FILLERS = new Set(
  `a about all an and any anything are as at be by can concerning containing do does find for from get give has have how
  i in into is it list look looking me my need of on or our per please regarding related s search show some something
  that the their there these this to us want we what where which who with
  data dataset datasets info information`.split(/\s+/),
);

/** Fillers only rank the results, unless the search has nothing else. */
export function readSearch(search: string): { wanted: string[]; fillers: string[] } {
  const words = [...new Set(wordsIn(search))];
  const telling = words.filter((word) => !FILLERS.has(word));
  if (telling.length === 0) return { wanted: words.slice(0, MOST_WORDS), fillers: [] };
  return { wanted: telling.slice(0, MOST_WORDS), fillers: words.filter((word) => FILLERS.has(word)) };
}

/** What an English plural may be the plural of. */
export function singularsOf(word: string): string[] {
  if (word.length < 4 || !/[^s]s$/.test(word)) return [];
  const forms = [word.slice(0, -1), word.replace(/ies$/, 'y'), word.replace(/(?<=[sxzh])es$/, '')];
  return [...new Set(forms)].filter((form) => form !== word);
}
