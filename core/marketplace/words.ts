/** How text becomes the words that search compares. */
import { foldText } from '../foldText.js';

const LONGEST_WORD = 40;
const LETTERS = 'abcdefghijklmnopqrstuvwxyz0123456789';

export function wordsIn(text: string): string[] {
  const plain = foldText(text);
  return (plain.match(/[\p{L}\p{N}]+/gu) ?? []).map((word) => Array.from(word).slice(0, LONGEST_WORD).join(''));
}

/** `customerId` is also found by `id`. */
export function indexedWordsIn(text: string): string[] {
  return [...wordsIn(text), ...wordsIn(text.replaceAll(/(?<=\p{Ll})(?=\p{Lu})/gu, ' '))];
}

/** All that one slip could have made this word of: a letter left out, added, changed, or swapped with the next. */
export function slipsFrom(word: string): string[] {
  const letters = Array.from(word);
  const alphabet = [...new Set([...Array.from(LETTERS), ...letters])];
  const variants = [...letters, ''].flatMap((letter, at) => {
    const head = letters.slice(0, at).join('');
    const next = letters[at + 1] ?? '';
    const tail = letters.slice(at + 2).join('');
    const others = alphabet.flatMap((other) => [head + other + next + tail, head + other + letter + next + tail]);
    return [head + next + tail, head + next + letter + tail, ...others];
  });
  return [...new Set(variants)];
}

/** Words with their weights, from A to D, as a `tsvector`. */
export function vectorOf(words: Map<string, string>): string {
  return [...words].map(([word, weight]) => `${word}:1${weight}`).join(' ');
}
