/** A column as pasted text describes it. */
export interface Column {
  name: string;
  /** In upper case, without its arguments: `DOUBLE PRECISION`. Absent if the text does not say. */
  type?: string;
  /** The type of an array's items. */
  itemType?: string;
  /** The numbers in brackets after the type: a length, or a precision and a scale. */
  sizes: number[];
  description?: string;
  isPrimaryKey?: boolean;
  isRequired?: boolean;
  isUnique?: boolean;
  /** As SQL. */
  default?: string;
  /** What the text says of it beyond these, such as `its foreign key`. */
  omitted?: string[];
}

export interface PastedTable {
  columns: Column[];
  /** What the text holds beside them. */
  notes: string[];
}
