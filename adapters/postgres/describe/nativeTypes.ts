/** From PostgreSQL's names of types to a contract's. */

export interface DataType {
  dataType: string;
  arrayDataType?: string;
  dataLength?: number;
  precision?: number;
  scale?: number;
}

const DATA_TYPES = new Map(
  Object.entries({
    smallint: 'SMALLINT',
    integer: 'INT',
    bigint: 'BIGINT',
    real: 'FLOAT',
    'double precision': 'DOUBLE',
    numeric: 'DECIMAL',
    money: 'DECIMAL',
    text: 'TEXT',
    'character varying': 'VARCHAR',
    character: 'CHAR',
    boolean: 'BOOLEAN',
    date: 'DATE',
    'time without time zone': 'TIME',
    'time with time zone': 'TIME',
    'timestamp without time zone': 'TIMESTAMP',
    'timestamp with time zone': 'TIMESTAMPZ',
    interval: 'INTERVAL',
    bytea: 'BYTES',
    uuid: 'UUID',
    json: 'JSON',
    jsonb: 'JSON',
  }),
);

const WORD = String.raw`(?:[a-z_][a-z0-9_$]*|"(?:[^"\0]|"")+")`;
const SIZE = String.raw`(?: ?\( ?\w+(?: ?, ?-?\w+)* ?\))?`;
const QUALIFIERS = ' (?:precision|varying|with|without|time|zone|year|month|day|hour|minute|second|to)';
const TYPE_NAME = new RegExp(
  String.raw`^${WORD}(?:\.${WORD})?${SIZE}(?:${QUALIFIERS}${SIZE})*(?: ?\[\d*\]| array)*$`,
  'i',
);

/** Whether the text is a type's name and nothing more, so that it may stand in SQL as it is. */
export function isTypeName(text: string): boolean {
  return TYPE_NAME.test(text);
}

/** It knows PostgreSQL's common types, as its catalog spells them, and arrays of any. */
export function nearestDataTypeOf(type: string): DataType | undefined {
  if (type.endsWith('[]')) {
    const element = nearestDataTypeOf(type.slice(0, -2)) ?? { dataType: 'TEXT' };
    return { ...element, dataType: 'ARRAY', arrayDataType: element.dataType };
  }
  const dataType = DATA_TYPES.get(type.replace(/\(.*\)/, ''));
  if (dataType === undefined) return undefined;
  const [, size, scale] = /\((\d+)(?:,(\d+))?\)/.exec(type) ?? [];
  if (size === undefined) return { dataType };
  if (dataType === 'DECIMAL') return { dataType, precision: Number(size), scale: Number(scale ?? 0) };
  return dataType.endsWith('CHAR') ? { dataType, dataLength: Number(size) } : { dataType };
}
