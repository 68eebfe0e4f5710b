import { type ComponentProps, type RefObject, useState } from 'react';

/** The props of a button that copies. Without HTTPS a page has no clipboard, so it selects the shown text too. */
export function useCopy(
  text: string,
  shown: RefObject<HTMLElement | null>,
): { isCopied: boolean; button: ComponentProps<'button'> } {
  const [isCopied, setCopied] = useState(false);
  async function copy(): Promise<void> {
    if (shown.current) getSelection()?.selectAllChildren(shown.current);
    if (!isSecureContext) return;
    await navigator.clipboard.writeText(text);
    setCopied(true);
  }
  return { isCopied, button: { type: 'button', onClick: () => void copy(), onBlur: () => setCopied(false) } };
}
