import type { ReactNode } from 'react';
import { Name } from '../ui/Name.js';

export function Waits({ reasons = [] }: { reasons: string[] | undefined }): ReactNode {
  return reasons.map((reason) => (
    <p key={reason} className="notice" data-tone="warn">
      Queued. <Reason text={reason} />
    </p>
  ));
}

/** A hold's sentence begins with who has placed it, and this gives them their name. */
export function Reason({ text }: { text: string }): ReactNode {
  const [who] = /^(?:user|service):\S+/.exec(text) ?? [];
  if (who === undefined) return text;
  return (
    <>
      <Name of={who} />
      {text.slice(who.length)}
    </>
  );
}
