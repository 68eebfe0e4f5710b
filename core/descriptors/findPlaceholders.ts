import type { Path } from '../findings.js';
import { type Data, isMapping } from '../yaml/data.js';
import { PLACEHOLDER_TYPES, placeholderOf } from '../yaml/placeholders.js';
import type { Flaw } from './checkDescriptor.js';

/** Placeholders are replaced where the files are at hand. One that is still in a descriptor would reach an adapter. */
export function findPlaceholders(root: Data): Flaw[] {
  const flaws: Flaw[] = [];
  const path: (string | number)[] = [];

  function visit(value: Data | undefined): void {
    if (!Array.isArray(value) && !isMapping(value)) return;
    const flaw = flawOf(value, path);
    if (flaw) flaws.push(flaw);
    for (const [key, item] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
      path.push(key);
      visit(item);
      path.pop();
    }
  }

  visit(root);
  return flaws;
}

function flawOf(value: Data, path: Path): Flaw | undefined {
  if (!isMapping(value)) return undefined;
  // MongoDB's queries have a `$text` too, which holds a mapping.
  const type = PLACEHOLDER_TYPES.find((it) => value[it] !== undefined && !isMapping(value[it]));
  if (type === undefined) return undefined;
  const placeholder = placeholderOf(value);
  if (placeholder) {
    return {
      severity: 'blocker',
      code: 'descriptor.unread-placeholder',
      message: `${placeholder.target} has not been read, so the adapter would get "${type}" in place of its content`,
      fix: 'Deploy the file or its folder with the command line, or push a commit and sync the catalog. Or write the content here.',
      path: [...path],
    };
  }
  return {
    severity: 'warning',
    code: 'descriptor.malformed-placeholder',
    message: `"${type}" names no file here, so the adapter gets it as it is written`,
    fix: `To include a file, write { ${type}: ./FILE }, with no other key beside it.`,
    path: [...path, type],
  };
}
