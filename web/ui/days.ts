/** As a date field has it, in the reader's time zone. */
export function dayOf(time: number): string {
  return new Date(time).toLocaleDateString('en-CA');
}

/** The moment at which the reader's clock shows this on that day. */
export function momentOf(day: string | undefined, clock: string): string | undefined {
  const time = new Date(`${day ?? ''}T${clock}`);
  return Number.isNaN(time.getTime()) ? undefined : time.toISOString();
}
