import type { Finding } from '../../core/findings.js';
import { type Answers, isHidden } from '../../core/forms/form.js';
import type { Form } from '../../core/forms/pages.js';
import { type ShownField, shownFields } from '../../core/forms/shownFields.js';

type Place = ShownField & { page: number; isVisible: boolean };

/** Finds the field that a finding is about, and its page. */
export function placesOf(form: Form, answers: Answers): (finding: Finding) => Place | undefined {
  const places = new Map<string, Place>();
  for (const [page, schema] of form.allOf.entries()) {
    for (const shown of shownFields(schema, answers)) {
      const isInHiddenGroup = places.get(shown.path.slice(0, -1).join())?.isVisible === false;
      const place = { ...shown, page, isVisible: !isHidden(shown.field) && !isInHiddenGroup };
      if (!places.has(shown.path.join())) places.set(shown.path.join(), place);
    }
  }
  return ({ path }) => path && places.get(path.join());
}
