import { type Static, Type } from 'typebox';
import { PathSchema } from '../schemas.js';

export const Change = Type.Object({
  path: PathSchema,
  before: Type.Optional(Type.Unknown()),
  after: Type.Optional(Type.Unknown()),
  diff: Type.Optional(
    Type.Array(Type.String(), { description: 'For a text of several lines: a short unified diff, by line' }),
  ),
});
export type Change = Static<typeof Change>;
