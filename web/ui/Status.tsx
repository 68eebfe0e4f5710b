import type { ReactNode } from 'react';

const TONES = {
  good: `ok up ready active enabled current synced in-sync deployed succeeded done approved released published committed
    opened merged create added passed safe compliant kept newly-passing fresh`,
  busy: 'new running checking validating deploying applying syncing removing granting revoking',
  warn: `unknown stale pending waiting timed-out partial orphaned abandoned behind snapshot update replace changed denied
    grace warning waived error still-failing review at-risk frozen paused restored not-checked`,
  bad: `invalid failed failing refused rejected blocked conflict down drifted remove removed violating violated breaking
    newly-failing broken withheld late`,
};

const TONE_BY_STATUS = new Map(
  Object.entries(TONES).flatMap(([tone, statuses]) => statuses.split(/\s+/).map((status) => [status, tone])),
);

export function toneOf(status: string): string {
  return TONE_BY_STATUS.get(status.replace(' ', '-')) ?? 'plain';
}

export function Status({ of: status, children = status }: { of: string; children?: ReactNode }): ReactNode {
  return (
    <span className="badge" data-tone={toneOf(status)}>
      {children}
    </span>
  );
}

const CLOCK = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
const TIME_OF_DAY = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium' });

/** For the lines of a log, in the reader's time zone like every other time. */
export function timeOfDay(at: string): string {
  return TIME_OF_DAY.format(new Date(at));
}

export function When({ at }: { at: string | undefined }): ReactNode {
  return at ? (
    <time dateTime={at} title={at}>
      {CLOCK.format(new Date(at))}
    </time>
  ) : (
    <span className="muted">never</span>
  );
}
