import type { ReactNode } from 'react';
import { messageForPage } from '../../core/forPage.js';
import { Name } from './Name.js';

const PLACE = /^(urn:dmb:(?:dp|cmp):\S*\w)(?=: | \(at )/m;

/** A message of the server's. The id that says where a fault is becomes a name. Any other may be the fault, and stays. */
export function Message({ text }: { text: string }): ReactNode {
  return messageForPage(text)
    .split(PLACE)
    .map((part, index) => (index % 2 === 0 ? part : <Name key={index} of={part} />));
}
