/** A policy in grace only warns. If its grace has an end, it is enabled then. */
import { Check } from 'typebox/value';
import { InputError } from '../errors.js';
import { Time } from '../schemas.js';
import type { Policy } from './schemas.js';

type Standing = Pick<Policy, 'status' | 'graceUntil'>;

/** Reads a time with its zone, or a day, which begins at midnight in UTC. */
export function timeOf(text: string): string | undefined {
  const time = text.includes('T') ? text : `${text}T00:00:00Z`;
  const date = new Date(time);
  return Check(Time, time) && !Number.isNaN(date.getTime()) ? date.toISOString() : undefined;
}

/** Only grace has an end, and a grace whose end has come is over. */
export function standingAt(now: Date, { status, graceUntil }: Standing): Standing {
  if (status !== 'grace' || graceUntil === undefined) return { status };
  const end = new Date(graceUntil);
  return end > now ? { status, graceUntil: end.toISOString() } : { status: 'enabled' };
}

/** A slip in the date must not enforce a policy at once. */
export function requireGraceEnd(now: Date, { status, graceUntil }: Standing): void {
  if (graceUntil === undefined) return;
  if (status !== 'grace')
    throw new InputError(`Only grace has an end, and the policy's status would be "${status}"`, {
      fix: 'Put it in grace, or leave out the end.',
    });
  if (!(new Date(graceUntil) > now))
    throw new InputError('The end of grace must be in the future', {
      fix: 'Choose a later time. To enforce the policy now, enable it.',
    });
}
