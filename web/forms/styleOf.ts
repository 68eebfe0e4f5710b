import type { CSSProperties } from 'react';
import { type FormSchema, isAnswers } from '../../core/forms/form.js';

/** A template may size and colour a field, but not move it over the page or load anything. */
const ALLOWED =
  /^(?:(?:min|max)?(?:width|height)|(?:margin|padding|font|border)\w*|color|background(?:color)?|textalign)$/i;

export function styleOf(field: FormSchema): CSSProperties {
  const written = Object.entries(isAnswers(field['ui:style']) ? field['ui:style'] : {});
  const entries = written.map(
    ([name, value]) => [name.replaceAll(/-(\w)/g, (_match, next: string) => next.toUpperCase()), value] as const,
  );
  const isHarmless = (value: unknown) =>
    typeof value === 'number'
      ? value >= 0
      : typeof value === 'string' && /^(?:[\w\s#%.,'"]|(?<=\w)-|(?:rgb|hsl)a?\(|\))*$/.test(value);
  return Object.fromEntries(entries.filter(([name, value]) => ALLOWED.test(name) && isHarmless(value)));
}
