/** One type has many spellings. These rules only compare them: a contract keeps what its author wrote. */
import { type Direction, directionOf } from './changes.js';

interface PhysicalType {
  name: string;
  /** A length, or a precision and a scale. */
  sizes: number[];
  isArray: boolean;
}

/** Only what is the same wherever both names exist. `float` and `datetime` differ from one database to the next. */
const SPELLINGS: Record<string, string[]> = {
  smallint: ['int2'],
  integer: ['int', 'int4', 'int32'],
  bigint: ['int8', 'int64', 'long'],
  numeric: ['decimal', 'dec'],
  real: ['float4'],
  'double precision': ['double', 'float8', 'float64'],
  boolean: ['bool'],
  text: ['string'],
  varchar: ['character varying', 'char varying', 'varchar2'],
  nvarchar: ['national character varying', 'national char varying', 'nchar varying', 'nvarchar2'],
  char: ['character', 'bpchar'],
  nchar: ['national character', 'national char'],
  varbit: ['bit varying'],
  varbinary: ['binary varying'],
  timestamp: ['timestamp without time zone', 'timestamp_ntz'],
  timestamptz: ['timestamp with time zone', 'timestamp_tz', 'timestampz'],
  time: ['time without time zone'],
  timetz: ['time with time zone'],
};
const NAMES = new Map(Object.entries(SPELLINGS).flatMap(([name, others]) => others.map((other) => [other, name])));

/** In each, a type holds every value of those before it. */
const LADDERS = [
  ['tinyint', 'smallint', 'integer', 'bigint'],
  ['real', 'double precision'],
];
/** Without a length, these take any. */
const VARYING = ['varchar', 'nvarchar', 'varbinary', 'varbit'];
const SIZES = /\(\s*(\d+|max)\s*(?:,\s*(\d+)\s*)?\)/;

/** `none` for two spellings of one type, `loosens` for a type that holds more, and `both` for one that is another. */
export function comparePhysicalTypes(beforeText: string, afterText: string): Direction {
  const before = readType(beforeText);
  const after = readType(afterText);
  if (before.isArray !== after.isArray) return 'both';
  const isSameName = before.name.replaceAll(' ', '') === after.name.replaceAll(' ', '');
  if (isSameName && before.sizes.join() === after.sizes.join()) return 'none';

  const rooms = isSameName || [before, after].every(isText) ? [before, after].map(roomOf) : rungsOf(before, after);
  const [old, fresh] = rooms;
  if (!old || !fresh) return 'both';
  return directionOf(
    old.some((room, index) => room > (fresh[index] ?? 0)),
    fresh.some((room, index) => room > (old[index] ?? 0)),
  );
}

function readType(text: string): PhysicalType {
  const plain = text
    .trim()
    .toLowerCase()
    .replace(/^pg_catalog\./, '');
  const item = /^array\s*<(.*)>$/.exec(plain)?.[1] ?? plain.replace(/(?:\s*\[\d*\])+$|\sarray$/, '');
  const [, first, second] = SIZES.exec(item) ?? [];
  const written = item.replace(SIZES, ' ').replaceAll(/\s+/g, ' ').trim();
  return {
    name: NAMES.get(written) ?? written,
    sizes: [first, second].flatMap((size) => (size === undefined || size === 'max' ? [] : Number(size))),
    isArray: item !== plain,
  };
}

function isText({ name }: PhysicalType): boolean {
  return name === 'text' || name === 'varchar';
}

/** How much it holds, in each of its dimensions. `undefined` where a size is not a limit, or its default is not known. */
function roomOf({ name, sizes }: PhysicalType): number[] | undefined {
  const [first, scale = 0] = sizes;
  if (name === 'text' || VARYING.includes(name)) return [first ?? Infinity];
  if (name === 'numeric' || name === 'number') return first === undefined ? undefined : [first - scale, scale];
  if (name === 'char' || name === 'nchar') return [first ?? 1];
  return name.startsWith('time') && first !== undefined ? [first] : undefined;
}

function rungsOf(before: PhysicalType, after: PhysicalType): number[][] {
  const ladder = LADDERS.find((names) => names.includes(before.name) && names.includes(after.name));
  return ladder ? [before, after].map(({ name }) => [ladder.indexOf(name)]) : [];
}
