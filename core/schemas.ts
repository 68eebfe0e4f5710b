/** Shapes that all subjects share. Each schema gives a type, a check and a part of the OpenAPI document. */
import { type Static, type TArray, type TObject, type TOptional, type TSchema, type TString, Type } from 'typebox';

export const closed = { additionalProperties: false };

export const Uuid = Type.String({ format: 'uuid' });
export const Time = Type.String({ format: 'date-time' });
export const Name = Type.String({ minLength: 1, maxLength: 500 });
/** A parameter that may be repeated. */
export const Texts = Type.Union([Type.String(), Type.Array(Type.String())]);
export const PathSchema = Type.Array(Type.Union([Type.String(), Type.Integer()]));

export const FindingSchema = Type.Object({
  severity: Type.Enum(['error', 'warning']),
  code: Type.String(),
  message: Type.String(),
  path: Type.Optional(PathSchema),
  fix: Type.Optional(Type.String()),
  file: Type.Optional(Type.String()),
  document: Type.Optional(Type.Integer()),
  line: Type.Optional(Type.Integer()),
  column: Type.Optional(Type.Integer()),
});

export const CoordinatorErrorSchema = Type.Object({
  code: Type.String(),
  userMessage: Type.String(),
  inputErrorField: Type.Optional(Type.String()),
  moreInfo: Type.Object({ problems: Type.Array(Type.String()), solutions: Type.Array(Type.String()) }),
});

/** An error of our API: RFC 9457's fields, the coordinator's, and the findings. */
export const Problem = Type.Object({
  title: Type.String(),
  status: Type.Integer(),
  detail: Type.String(),
  ...CoordinatorErrorSchema.properties,
  findings: Type.Array(FindingSchema),
});
export type Problem = Static<typeof Problem>;

export const PageQuery = Type.Object({
  cursor: Type.Optional(Type.String({ description: 'The `nextCursor` of the page before' })),
  limit: Type.Optional(Type.Integer({ minimum: 1, description: 'By default 100' })),
});
export type PageQuery = Static<typeof PageQuery>;

export interface Page<Item> {
  items: Item[];
  nextCursor?: string;
}

export function Page<Item extends TSchema>(
  item: Item,
): TObject<{ items: TArray<Item>; nextCursor: TOptional<TString> }> {
  return Type.Object({ items: Type.Array(item), nextCursor: Type.Optional(Type.String()) });
}

export const Wait = Type.Optional(
  Type.Number({ minimum: 0, maximum: 60, description: 'Seconds to hold the request until there is news' }),
);

export const EventQuery = Type.Object({
  ...PageQuery.properties,
  subject: Type.Optional(Type.String({ description: 'Only the events about this id' })),
  wait: Wait,
});
export type EventQuery = Static<typeof EventQuery>;

export const EventSchema = Type.Object({
  cursor: Type.String(),
  type: Type.String(),
  actor: Type.String(),
  subject: Type.String(),
  outcome: Type.Enum(['succeeded', 'failed', 'denied']),
  data: Type.Record(Type.String(), Type.Unknown()),
  at: Time,
});
export type Event = Static<typeof EventSchema>;
