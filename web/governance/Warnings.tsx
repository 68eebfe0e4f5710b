import type { ReactNode } from 'react';

/** What the server has accepted, and doubts. */
export function Warnings({ warnings = [] }: { warnings: string[] | undefined }): ReactNode {
  return warnings.map((warning) => (
    <p key={warning} className="notice" data-tone="warn">
      {warning}
    </p>
  ));
}
