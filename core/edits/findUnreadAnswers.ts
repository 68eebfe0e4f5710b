import type { Finding } from '../findings.js';
import { type Answers, optionsOf } from '../forms/form.js';
import { readPages } from '../forms/readPages.js';

/**
 * One edit form serves the entities of all versions of a template. An older skeleton may not read a newer field, and for
 * some that would do harm: a rename that it passes over is deployed as a drop and an add.
 */
export function findUnreadAnswers(
  parameters: unknown,
  { changed, skeleton, ref }: { changed: Answers; skeleton: string; ref: string },
): Finding[] {
  return readPages(parameters).fields.flatMap(({ field, names: [name = ''] }): Finding[] => {
    const isUnread = changed[name] != null && !skeleton.includes(`parameters.${name}`);
    if (optionsOf(field).mustBeRead !== true || !isUnread) return [];
    return [
      {
        severity: 'error',
        code: 'edit.needs-upgrade',
        message: `This entity's skeleton is from an older template, and would pass over "${field.title ?? name}"`,
        fix: `Upgrade it first, under Create › Instances or with: meshwright template upgrade ${ref}`,
      },
    ];
  });
}
