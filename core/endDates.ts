/** The announced end of something, as people write and read it. */

/** An end reads the same in every time zone: a day, with the time in UTC unless that is midnight. */
export function formatEnd(endsAt: string): string {
  const time = new Date(endsAt).toISOString();
  const day = time.slice(0, 10);
  return time.endsWith('T00:00:00.000Z') ? day : `${day} ${time.slice(11, 16)} UTC`;
}

/** Reads a day or a time, which is in UTC unless it names its zone. A day that no calendar has gives `undefined`. */
export function parseEnd(text: string): string | undefined {
  const match = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:?\d\d)?)?$/.exec(text);
  const [, day, time = '00:00', zone = 'Z'] = match ?? [];
  if (day === undefined) return undefined;
  const end = new Date(`${day}T${time}${zone}`);
  if (Number.isNaN(end.getTime()) || !new Date(day).toISOString().startsWith(day)) return undefined;
  return end.toISOString();
}
