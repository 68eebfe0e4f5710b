/** Our addition to the adapter protocol for saying which columns each column is made from. */
import { type Static, Type } from 'typebox';

const Name = Type.String({ minLength: 1, maxLength: 600 });
const Reason = Type.String({ minLength: 1 });

/** In place of a column's name: the table or the port as a whole. */
export const WHOLE = '*';

/** Exactly one of the two is given. */
const place = {
  /** The id of an output port, of any product. */
  port: Type.Optional(Name),
  /** A table or a view of the component's own product. One outside any product has its schema before its name. */
  table: Type.Optional(Name),
};

export const LineageSource = Type.Object({
  ...place,
  /** `*` where only the rows count, as in `count(*)`. */
  column: Name,
  /** Whether its values arrive unchanged. */
  copied: Type.Optional(Type.Boolean()),
});
export type LineageSource = Static<typeof LineageSource>;

export const LineageColumn = Type.Object({
  name: Name,
  /** In the engine's words. A plan notices when it changes. */
  type: Type.Optional(Name),
  from: Type.Optional(Type.Array(LineageSource)),
  /** Why it may have more sources than `from` has. */
  unknown: Type.Optional(Reason),
});
export type LineageColumn = Static<typeof LineageColumn>;

/** A table, a view or a port that a component makes or writes. */
export const LineageRelation = Type.Object({
  ...place,
  /** Whether the component makes it, so that `columns` are all that it has. */
  defined: Type.Optional(Type.Boolean()),
  columns: Type.Array(LineageColumn),
  /** What else it needs, such as the columns that filter, join and group its rows. */
  uses: Type.Optional(Type.Array(LineageSource)),
});
export type LineageRelation = Static<typeof LineageRelation>;

export const Lineage = Type.Object({
  relations: Type.Array(LineageRelation),
  /** Why the component may read or write more than `relations` show. */
  unknown: Type.Optional(Type.Array(Reason)),
});
export type Lineage = Static<typeof Lineage>;
