/** An end reads the same in every time zone: a day, with the time in UTC unless that is midnight. */
export function formatEnd(endsAt: string): string {
  const time = new Date(endsAt).toISOString();
  const day = time.slice(0, 10);
  return time.endsWith('T00:00:00.000Z') ? day : `${day} ${time.slice(11, 16)} UTC`;
}
