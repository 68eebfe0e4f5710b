import { type ReactNode, useRef } from 'react';
import { useCopy } from './useCopy.js';

/** Text to take elsewhere. */
export function Copyable({ label, text }: { label: string; text: string }): ReactNode {
  const block = useRef<HTMLPreElement>(null);
  const { isCopied, button } = useCopy(text, block);
  return (
    <section className="stack tight" aria-label={label}>
      <div className="row spread">
        <h3>{label}</h3>
        <button {...button} className="button">
          {isCopied ? 'Copied' : 'Copy'}
        </button>
      </div>
      <pre ref={block}>{text}</pre>
    </section>
  );
}
