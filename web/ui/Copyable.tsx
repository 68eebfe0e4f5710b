import { type ReactNode, useRef, useState } from 'react';

/** Text to take elsewhere. Without HTTPS a page has no clipboard, so the button selects the text too. */
export function Copyable({ label, text }: { label: string; text: string }): ReactNode {
  const block = useRef<HTMLPreElement>(null);
  const [isCopied, setCopied] = useState(false);
  async function copy(): Promise<void> {
    if (block.current) getSelection()?.selectAllChildren(block.current);
    if (!isSecureContext) return;
    await navigator.clipboard.writeText(text);
    setCopied(true);
  }
  return (
    <section className="stack tight" aria-label={label}>
      <div className="row spread">
        <h3>{label}</h3>
        <button className="button" type="button" onClick={() => void copy()} onBlur={() => setCopied(false)}>
          {isCopied ? 'Copied' : 'Copy'}
        </button>
      </div>
      <pre ref={block}>{text}</pre>
    </section>
  );
}
