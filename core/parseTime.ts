/** Reads a day or a time, which is in UTC unless it names its zone. A day that no calendar has gives `undefined`. */
export function parseTime(text: string): string | undefined {
  const match = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:?\d\d)?)?$/.exec(text);
  const [, day, time = '00:00', zone = 'Z'] = match ?? [];
  if (day === undefined) return undefined;
  const read = new Date(`${day}T${time}${zone}`);
  if (Number.isNaN(read.getTime()) || !new Date(day).toISOString().startsWith(day)) return undefined;
  return read.toISOString();
}
