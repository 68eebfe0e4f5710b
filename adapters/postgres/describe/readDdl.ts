/** Reads `specific.ddl`, and refuses whatever in it is not a description of the component's own objects. */
import type { Node, RangeVar } from 'libpg-query';
import type { Problem } from '../../../adapters-sdk/index.js';
import { fieldsIn, nodesIn, parseStatements, partsOf, type Statement } from '../sql/parse.js';

/** What has a name of its own in a schema. */
export interface Declared {
  sort: 'relation' | 'type' | 'function';
  name: string;
  isTable?: boolean;
}

export interface Ddl {
  statements: Statement[];
  declared: Declared[];
  problems: Problem[];
}

/** What a statement makes, or adds to. `name` is as it was written, in parts. */
interface Meaning {
  sort: Declared['sort'];
  name: string[];
  makes?: 'table' | 'other';
}

const ALLOWED =
  'It describes tables, partitions, types, domains, collations, sequences, constraints, indexes, functions, triggers, ' +
  'views, materialized views and comments as they should be. Rows belong in a workload, and renames in specific.migrate.';
const ADDITIONS = [
  'AT_AddConstraint',
  'AT_AddColumn',
  'AT_ColumnDefault',
  'AT_SetNotNull',
  'AT_AddIdentity',
  'AT_AttachPartition',
  'AT_DisableTrig',
];
const COMMENTED: Record<string, { sort: Declared['sort']; isOnPart?: boolean } | undefined> = {
  OBJECT_TABLE: { sort: 'relation' },
  OBJECT_VIEW: { sort: 'relation' },
  OBJECT_MATVIEW: { sort: 'relation' },
  OBJECT_SEQUENCE: { sort: 'relation' },
  OBJECT_COLUMN: { sort: 'relation', isOnPart: true },
  OBJECT_TABCONSTRAINT: { sort: 'relation', isOnPart: true },
  OBJECT_TRIGGER: { sort: 'relation', isOnPart: true },
  OBJECT_TYPE: { sort: 'type' },
  OBJECT_DOMAIN: { sort: 'type' },
  OBJECT_COLLATION: { sort: 'type' },
  OBJECT_DOMCONSTRAINT: { sort: 'type', isOnPart: true },
  OBJECT_FUNCTION: { sort: 'function' },
  OBJECT_PROCEDURE: { sort: 'function' },
  OBJECT_AGGREGATE: { sort: 'function' },
};
/** Fields of the parse tree whose effect would be lost, with the words that set them. */
const UNSUPPORTED = {
  tablespacename: 'TABLESPACE',
  tableSpace: 'TABLESPACE',
  tableSpaceName: 'TABLESPACE',
  indexspace: 'TABLESPACE',
  ofTypename: 'CREATE TABLE … OF',
  compression: 'COMPRESSION',
  storage_name: 'STORAGE',
  concurrent: 'CONCURRENTLY (the deployment adds that by itself)',
};

/** `listed` are the tables that the component's contract makes, to which the text may add indexes and the like. */
export function readDdl(text: string, listed: string[]): Ddl {
  const { statements, fault } = parseStatements(text);
  const at = (line: number, message: string, solution: string): Problem => ({
    message: `specific.ddl, line ${line}: ${message}`,
    field: 'specific.ddl',
    solution,
  });
  const problems = fault ? [at(fault.line, fault.message, 'Correct the SQL.')] : [];
  const declared: Declared[] = [];
  const known = new Set(listed.map((name) => `relation ${name}`));

  for (const { text: sql, line, tree } of statements) {
    const meaning = meaningOf(tree);
    const unsupported = unsupportedIn(tree);
    const [name = '', ...more] = meaning?.name ?? [];
    if (!meaning) {
      problems.push(at(line, `"${sql.replaceAll(/\s+/g, ' ').slice(0, 60)}" cannot stand here`, ALLOWED));
    } else if (more.length > 0) {
      problems.push(
        at(
          line,
          `"${meaning.name.join('.')}" names a schema`,
          'Use bare names: each environment has a schema of its own.',
        ),
      );
    } else if (unsupported !== undefined) {
      problems.push(at(line, `${unsupported} is not supported here`, 'Leave it out.'));
    } else if (meaning.makes) {
      known.add(`${meaning.sort} ${name}`);
      declared.push({ sort: meaning.sort, name, isTable: meaning.makes === 'table' });
    } else if (name !== '' && !known.has(`${meaning.sort} ${name}`)) {
      problems.push(
        at(
          line,
          `"${name}" is not made by this component before that line`,
          'Correct the name, or move the statement.',
        ),
      );
    }
  }
  return { statements, declared, problems };
}

function meaningOf(node: Node): Meaning | undefined {
  const relation = (range: RangeVar | undefined, makes?: Meaning['makes']): Meaning => ({
    sort: 'relation',
    name: nameOf(range),
    makes,
  });
  const made = (sort: Declared['sort'], name: unknown): Meaning => ({ sort, name: partsOf(name), makes: 'other' });

  if ('CreateStmt' in node) return relation(node.CreateStmt.relation, node.CreateStmt.partbound ? 'other' : 'table');
  if ('ViewStmt' in node) return relation(node.ViewStmt.view, 'other');
  if ('CreateSeqStmt' in node) return relation(node.CreateSeqStmt.sequence, 'other');
  if ('IndexStmt' in node) return relation(node.IndexStmt.relation);
  if ('CreateTrigStmt' in node) return relation(node.CreateTrigStmt.relation);
  if ('AlterSeqStmt' in node) return relation(node.AlterSeqStmt.sequence);
  if ('CreateEnumStmt' in node) return made('type', node.CreateEnumStmt.typeName);
  if ('CreateRangeStmt' in node) return made('type', node.CreateRangeStmt.typeName);
  if ('CreateDomainStmt' in node) return made('type', node.CreateDomainStmt.domainname);
  if ('CompositeTypeStmt' in node) return { ...relation(node.CompositeTypeStmt.typevar, 'other'), sort: 'type' };
  if ('CreateFunctionStmt' in node) return made('function', node.CreateFunctionStmt.funcname);
  if ('CreateTableAsStmt' in node && node.CreateTableAsStmt.objtype === 'OBJECT_MATVIEW') {
    return relation(node.CreateTableAsStmt.into?.rel, 'other');
  }
  if ('AlterDomainStmt' in node && node.AlterDomainStmt.subtype === 'C') {
    return { sort: 'type', name: partsOf(node.AlterDomainStmt.typeName) };
  }
  if ('DefineStmt' in node) {
    const { kind, defnames } = node.DefineStmt;
    if (kind === 'OBJECT_AGGREGATE') return made('function', defnames);
    return kind === 'OBJECT_COLLATION' ? made('type', defnames) : undefined;
  }
  if ('AlterTableStmt' in node) {
    const onlyAdds = nodesIn(node, 'AlterTableCmd').every(({ subtype = '' }) => ADDITIONS.includes(subtype));
    if (!onlyAdds) return undefined;
    return node.AlterTableStmt.objtype === 'OBJECT_INDEX'
      ? { sort: 'relation', name: [] }
      : relation(node.AlterTableStmt.relation);
  }
  if ('CommentStmt' in node) {
    const { objtype = '', object } = node.CommentStmt;
    if (objtype === 'OBJECT_INDEX')
      return { sort: 'relation', name: partsOf(object).length > 1 ? partsOf(object) : [] };
    const subject = COMMENTED[objtype];
    const name = partsOf(nodesIn(object, 'ObjectWithArgs')[0]?.objname ?? object);
    return subject && { sort: subject.sort, name: subject.isOnPart ? name.slice(0, -1) : name };
  }
  return undefined;
}

function unsupportedIn(tree: Node): string | undefined {
  if (fieldsIn(tree, 'relpersistence').includes('t')) return 'TEMPORARY';
  if (nodesIn(tree, 'CreateStmt').some((table) => table.inhRelations && !table.partbound)) return 'INHERITS';
  const keys = nodesIn(tree, 'Constraint').filter(
    ({ contype }) => contype === 'CONSTR_PRIMARY' || contype === 'CONSTR_UNIQUE',
  );
  if (keys.some(({ options }) => options)) return 'WITH on a key';
  return Object.entries(UNSUPPORTED).find(([field]) => fieldsIn(tree, field).length > 0)?.[1];
}

function nameOf({ schemaname, relname = '' }: RangeVar = {}): string[] {
  return schemaname === undefined ? [relname] : [schemaname, relname];
}
