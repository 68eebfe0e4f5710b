import type { Path } from '../../findings.js';
import type { Answers, FormSchema } from '../form.js';
import type { OptionSource } from '../schemas.js';

/** Who is filling in the form. */
export interface Asker {
  groups: readonly string[];
  ref?: string;
  /** Whether they may name groups that they are not in. */
  speaksForAll: boolean;
}

/** What a form is filled in for. */
export interface Occasion {
  asker: Asker;
  /** When editing, the answers as they were. */
  stored?: Answers;
  /** What the form is about, for pickers with `sourceType: descriptor`. */
  descriptor?: unknown;
  /** What access is asked to. */
  resource?: { id: string; environment: string };
  /** With no catalog, entities are stand-ins, and a derived answer that is given counts for more. */
  isOffline?: boolean;
}

export interface Surroundings extends Occasion {
  /** All the form's answers, which pickers draw on. */
  answers: Answers;
  /** Gives `undefined` for an entity that does not exist, or has not been loaded yet. */
  entityAt: (ref: string) => Answers | undefined;
  /** A field at the root of the form. */
  fieldAt: (name: string) => FormSchema | undefined;
}

/** A field in its place, with its value. */
export interface Spot {
  field: FormSchema;
  path: Path;
  value: unknown;
}

/** The rules of one `ui:field`. Its control is in `web/forms`. */
export interface Picker {
  /** The value in its final form, or the one that the picker works out. `isAnswered` is false for a default. */
  complete?: (spot: Spot, around: Surroundings, isAnswered: boolean) => unknown;
  /** What is wrong with a value, as the end of a sentence that begins with the field's title. */
  check?: (spot: Spot, around: Surroundings) => string | undefined;
  /** As `check`, for what does not stop the form. */
  warn?: (spot: Spot, around: Surroundings) => string | undefined;
  /** Where its options come from. With none, there is nothing to choose yet. */
  offers?: (field: FormSchema, around: Surroundings) => OptionSource[];
  /** Whether it takes values that it does not offer. */
  isOpen?: (field: FormSchema) => boolean;
  isMany?: (field: FormSchema) => boolean;
  /** Whether users cannot set it. */
  isDerived?: (field: FormSchema) => boolean;
  /** The paths of the fields that it draws on. */
  sourcesOf?: (field: FormSchema) => string[];
}
