import type { ComponentProps, ReactNode } from 'react';
import { parseDuration } from '../../core/quantities.js';
import { Choice } from '../ui/Fields.js';
import { DURATIONS, durationInWords } from './durations.js';

interface Props extends ComponentProps<'select'> {
  label: string;
  /** The longest that the company allows. */
  maxTtl: string | undefined;
  /** It is chosen at first, if it is allowed. */
  usual: string;
  mustEnd?: boolean;
}

/** How long access is to last. The empty value is access with no end. */
export function DurationChoice({ maxTtl, usual, mustEnd = false, ...select }: Props): ReactNode {
  const lengthOf = (duration = '') => parseDuration(duration) ?? Infinity;
  const named = [usual, maxTtl ?? ''].filter(Boolean).map((it) => [it, durationInWords(it)] as const);
  const options = [...new Map([...named, ...Object.entries(DURATIONS)])]
    .filter(([it]) => lengthOf(it) <= lengthOf(maxTtl) && (it !== '' || !mustEnd))
    .sort(([a], [b]) => lengthOf(a) - lengthOf(b));
  const first = lengthOf(usual) <= lengthOf(maxTtl) ? usual : maxTtl;
  return <Choice {...select} options={options} defaultValue={first} />;
}
