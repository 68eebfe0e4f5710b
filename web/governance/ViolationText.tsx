import { Fragment, type ReactNode } from 'react';
import { patternsInWords } from '../../core/governance/cue/patternsInWords.js';
import type { Violation } from '../../core/governance/schemas.js';
import { Name } from '../ui/Name.js';

/** Where the policy's author has said in words what is wanted, its pattern adds nothing. */
export function ViolationText({ component, message, fix }: Violation): ReactNode {
  const isPlaced = component !== undefined && message.startsWith(`${component}: `);
  return (
    <>
      {isPlaced && <Name of={component} />}
      {patternsInWords(isPlaced ? message.slice(component.length) : message).map(({ text, pattern }, index) => (
        <Fragment key={index}>
          {text}
          {pattern !== undefined && !fix && (
            <>
              {' '}
              (<code>{pattern}</code>)
            </>
          )}
        </Fragment>
      ))}
    </>
  );
}
