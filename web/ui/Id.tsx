import { Check, Copy } from 'lucide-react';
import { type ReactNode, useRef } from 'react';
import { useCopy } from './useCopy.js';

/** An id, small, with a button that copies it. */
export function Id({ of: id }: { of: string }): ReactNode {
  const text = useRef<HTMLElement>(null);
  const { isCopied, button } = useCopy(id, text);
  return (
    <span className="id">
      <code ref={text}>{id}</code>
      <button {...button} aria-label={isCopied ? 'Copied' : 'Copy the id'} title="Copy the id">
        {isCopied ? <Check /> : <Copy />}
      </button>
    </span>
  );
}
