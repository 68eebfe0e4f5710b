import { useState } from 'react';
import { useMe } from '../session.js';

/**
 * Unsaved work, which outlives a reload, a visit to another page and a new sign-in. Setting `undefined` drops it. It is
 * the person's own, so whoever signs in after them in this tab is not shown it.
 */
export function useDraft<Draft>(name: string | undefined): [Draft | undefined, (draft: Draft | undefined) => void] {
  const { ref } = useMe();
  const key = name === undefined ? undefined : `${ref} ${name}`;
  const [draft, setDraft] = useState(
    () => (JSON.parse((key && sessionStorage.getItem(key)) ?? 'null') ?? undefined) as Draft | undefined,
  );

  function keep(next: Draft | undefined): void {
    setDraft(next);
    if (key === undefined) return;
    sessionStorage.removeItem(key);
    try {
      if (next) sessionStorage.setItem(key, JSON.stringify(next));
    } catch {
      // A draft that is too large for the browser's store still lives until the page is left.
    }
  }
  return [draft, keep];
}
