/** Turns one of pino's JSON lines into a line for a person. Values stay JSON, so none can begin a line of its own. */
export function plainLogLine(line: string): string {
  const { level, msg, time: _time, ...fields } = JSON.parse(line) as { level: string; msg?: string; time?: number };
  const facts = Object.entries(fields).map(([name, value]) => `${name}=${JSON.stringify(briefly(name, value))}`);
  return `${[`${level}:`, ...(msg ? [msg] : []), ...facts].join(' ')}\n`;
}

/** An error's stack is for the JSON log. */
function briefly(name: string, value: unknown): unknown {
  return name === 'err' && value instanceof Object && 'message' in value ? value.message : value;
}
