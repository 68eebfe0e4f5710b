import { Check } from 'typebox/value';
import { isMapping } from '../yaml/data.js';

/** Whether a value meets a JSON Schema, such as the condition of a branch. */
export function fits(condition: unknown, value: unknown): boolean {
  if (!isMapping(condition)) return condition !== false;
  try {
    return Check(condition, value);
  } catch {
    return false; // Its pattern is broken, and so matches nothing.
  }
}
