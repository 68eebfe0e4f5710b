import { parseRef } from '../catalog/refs.js';
import { InputError } from '../errors.js';

export const ADMINISTRATOR = 'user:default/admin';

/** `user:default/kim` as people write it: `user:kim`. */
export function shortRef(ref: string): string {
  return ref.replace(':default/', ':');
}

/** The form for comparing, of a user, a group or a service. */
export function principalOf(text: string): string {
  const ref = parseRef(text.replace('@', '_'));
  if (ref && /^(?:user|group|service):/.test(ref)) return ref;
  throw new InputError(`"${text}" names nobody`, { fix: 'Write user:NAME, group:NAME or service:NAME.' });
}

/** A user's name is their address, with `_` for `@`. */
export function userRefOf(email: string): string | undefined {
  return /^[^@]+@[^@]+$/.test(email)
    ? parseRef(email.replace('@', '_'), { kind: 'user' })?.match(/^user:default\/.*/)?.[0]
    : undefined;
}

/** A group as an identity provider spells it, such as `Finance Team` or `/finance/team`. */
export function groupRefOf(name: string): string {
  const bare = name.trim().replace(/^group:(?:default\/)?|^\//i, '');
  return `group:default/${bare.replaceAll(/\s+/g, '-').replaceAll(/[/:]/g, '.')}`.toLowerCase();
}
