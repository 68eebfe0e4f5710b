import { lazy, type ReactNode, Suspense } from 'react';

export interface CodeProps {
  language: 'yaml' | 'sql' | 'cue';
  text: string;
}

const Tokens = lazy(() => import('./Tokens.js'));

/** Beyond this many characters, colours would cost more time than they save. */
const LONGEST = 200_000;

/** Code to read. It shows at once, and gets its colours when their script has loaded. */
export function Highlighted({ language, text }: CodeProps): ReactNode {
  return (
    <pre>
      <Suspense fallback={text}>{text.length > LONGEST ? text : <Tokens language={language} text={text} />}</Suspense>
    </pre>
  );
}
