import type { Includes } from '../placeholders/loadIncludes.js';

/** A file, or one document of it, with the files beside it that it needs. An entity can be read again from this alone. */
export interface Source {
  file: SourceFile;
  /** The line of the file at which `file.text` begins. */
  line: number;
  parameters?: SourceFile;
  /** By environment, each with what its own placeholders stand for. */
  configurations: Record<string, SourceFile & { includes?: Includes }>;
  /** The files that it names as contracts, by those names. */
  contracts?: Record<string, SourceFile>;
  /** What `$yaml`, `$json`, `$text` and `$dbt` stand for, in the file and in its parameters. */
  includes?: Includes;
}

export interface SourceFile {
  /** In its tree. */
  path: string;
  label: string;
  text: string;
}

export function isSkeleton(text: string): boolean {
  return /^\uFEFF?%SKELETON\b/.test(text);
}

/** Cuts a file at its document markers, so that a fault or a change in one document does not touch the others. */
export function* documentsIn(text: string): Generator<{ text: string; line: number }> {
  let start = 0;
  let line = 1;
  for (const { index } of isSkeleton(text) ? [] : text.matchAll(/^---(?=\s|$)/gm)) {
    const part = text.slice(start, index);
    // Directives and comments belong to the document that follows them.
    if (!/^[ \t]*[^\s#%]/m.test(part)) continue;
    yield { text: part, line };
    line += part.split(/\r\n?|\n/).length - 1;
    start = index;
  }
  yield { text: text.slice(start), line };
}
