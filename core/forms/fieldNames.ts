import { pagesOf } from './form.js';
import { PER_ENVIRONMENT } from './pages.js';
import { readPages } from './readPages.js';

/** Every top-level answer that a form could have, whichever of its branches apply. */
export function fieldNames(parameters: unknown): string[] {
  const names = pagesOf(parameters).flatMap((page) =>
    page[PER_ENVIRONMENT] === true ? PER_ENVIRONMENT : readPages(page).fields.flatMap(({ names }) => names[0] ?? []),
  );
  return [...new Set(names)];
}
