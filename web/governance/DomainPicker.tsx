import type { ComponentProps, ReactNode } from 'react';
import { Picker, SOURCES } from '../ui/Picker.js';

const KIND = /^domain:(?:default\/)?/;

/** Governance knows a domain by its bare name, and the catalog by its reference. */
export function DomainPicker({
  names = [],
  onChange,
  ...props
}: Pick<ComponentProps<typeof Picker>, 'label' | 'isMany'> & {
  names: string[] | undefined;
  onChange: (names: string[]) => void;
}): ReactNode {
  return (
    <Picker
      {...props}
      isOpen
      source={SOURCES.domains}
      defaultValue={names.map((name) => (/^[\w.-]+$/.test(name) ? `domain:${name}` : name))}
      onChange={(refs) => onChange(refs.map((ref) => ref.replace(KIND, '')))}
    />
  );
}
