import { type Logger, pino, stdSerializers } from 'pino';
import { requestId } from '../clients/telemetry/requestId.js';
import { traceId } from '../clients/telemetry/traces.js';
import { redactorOf } from '../core/redact.js';
import { plainLogLine } from './plainLogLine.js';

export interface Log {
  log: Logger;
  /** From now on, no line shows these. */
  hide: (...secrets: (string | undefined)[]) => void;
}

/** Writes to standard error: JSON lines for a collector, or text for a person. */
export function createLog(level: string, format: 'json' | 'text' = process.stderr.isTTY ? 'text' : 'json'): Log {
  const hidden: string[] = [];
  let redact = redactorOf(hidden);
  const render = format === 'text' ? plainLogLine : (line: string) => line;
  const destination = { write: (line: string) => void process.stderr.write(redact(render(line))) };
  const formatters = { level: (label: string) => ({ level: label }) };
  const mixin = () => ({ requestId: requestId.getStore(), traceId: traceId() });
  return {
    log: pino({ level, base: undefined, formatters, mixin, serializers: { err: stdSerializers.err } }, destination),
    hide(...secrets) {
      hidden.push(...secrets.flatMap((secret) => secret || []));
      redact = redactorOf(hidden);
    },
  };
}
