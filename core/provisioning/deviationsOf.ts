import { Type } from 'typebox';
import { checkSchema } from '../checkSchema.js';
import { formatFinding } from '../findings.js';
import { Time } from '../schemas.js';
import { type Mapping, toPlain } from '../yaml/data.js';

const Bag = Type.Record(Type.String(), Type.Unknown());
const Line = Type.Object({
  timestamp: Time,
  level: Type.Enum(['DEBUG', 'INFO', 'WARNING', 'ERROR']),
  message: Type.String(),
});
const CompletedStatus = Type.Object({
  status: Type.Literal('COMPLETED'),
  result: Type.String(),
  info: Type.Optional(Type.Object({ publicInfo: Bag, privateInfo: Bag })),
  logs: Type.Optional(Type.Array(Line)),
});

/** Where an answer departs from the letter of the protocol. We accept all of it, but another coordinator may not. */
export function deviationsOf(answer: Mapping): string[] {
  const given = Object.entries(toPlain(answer) as object).filter(([, value]) => value !== null);
  const result = checkSchema(CompletedStatus, Object.fromEntries(given));
  return result.ok ? [] : result.findings.map(formatFinding);
}
