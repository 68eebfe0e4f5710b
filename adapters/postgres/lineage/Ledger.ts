import type { Lineage, LineageRelation, LineageSource } from '../../../adapters-sdk/index.js';
import type { Column, Reading } from './scope.js';
import { computed, CONSTANT, either, type Source, type Table, type Trace, WHOLE } from './trace.js';

interface Entry {
  columns: Map<string, Trace>;
  deciding: Trace;
  named: Trace;
  isDefined: boolean;
}

/** What a series of statements has written. Tables that do not outlast the series are seen through. */
export class Ledger {
  private readonly entries = new Map<Table, Entry>();
  private readonly passing = new Set<Table>();
  private readonly doubts = new Set<string>();

  /** `reading` is that of the whole statement. */
  write(table: Table, columns: Column[], { deciding, named }: Reading): void {
    if (table.isMissing) this.doubt(`It writes "${table.name}", which was not found`);
    const entry = this.entryOf(table);
    for (const { name, trace } of columns)
      entry.columns.set(name, either([entry.columns.get(name) ?? CONSTANT, trace]));
    entry.deciding = computed([entry.deciding, ...deciding]);
    entry.named = computed([entry.named, ...named]);
  }

  /** The statements make the table, and so say which columns it has. */
  define(table: Table): void {
    this.entryOf(table).isDefined = true;
  }

  /** The table is temporary, or has been dropped. */
  discard(table: Table): void {
    this.passing.add(table);
  }

  renameColumn(table: Table, from: string, to: string): void {
    const { columns } = this.entryOf(table);
    columns.set(to, columns.get(from) ?? CONSTANT);
    if (!this.passing.has(table)) columns.delete(from);
  }

  doubt(reason: string): void {
    this.doubts.add(reason);
  }

  toLineage(): Lineage {
    const lasting = [...this.entries].filter(([table]) => !this.passing.has(table) && !table.isMissing);
    const relations = lasting.map(([table, entry]) => this.relationOf(table, entry));
    return { relations, ...(this.doubts.size > 0 && { unknown: [...this.doubts] }) };
  }

  private entryOf(table: Table): Entry {
    const entry = this.entries.get(table) ?? {
      columns: new Map(),
      deciding: CONSTANT,
      named: CONSTANT,
      isDefined: false,
    };
    this.entries.set(table, entry);
    return entry;
  }

  private relationOf(table: Table, { columns, deciding, named, isDefined }: Entry): LineageRelation {
    const defined = isDefined && table.columns !== undefined;
    const names = defined ? (table.columns ?? []) : [...columns.keys()];
    const traced = names.map((name) => ({ name, ...this.seenThrough(columns.get(name) ?? CONSTANT) }));
    const passedOn = new Set(traced.flatMap(({ sources }) => sources.map(keyOf)));
    const unused = this.seenThrough(either([deciding, named]), 'named').sources.filter(
      (it) => !passedOn.has(keyOf(it)),
    );
    const uses = computed([this.seenThrough(deciding), { sources: unused }]).sources;
    return {
      ...placeOf(table),
      ...(defined && { defined }),
      columns: traced.map(({ name, sources, unknown }) => ({
        name,
        from: sources.filter((source) => source.table !== table || source.column !== name).map(sourceOf),
        ...(unknown && { unknown }),
      })),
      uses: uses.filter((source) => source.table !== table).map(sourceOf),
    };
  }

  /** Puts in place of each passing table's column what that is made from, and in place of its rows its `basis`. */
  private seenThrough(trace: Trace, basis: 'deciding' | 'named' = 'deciding'): Trace {
    const traces: Trace[] = [{ sources: [], unknown: trace.unknown }];
    const visited = [...trace.sources];
    for (const source of visited) {
      const entry = this.passing.has(source.table) ? this.entries.get(source.table) : undefined;
      if (!entry) {
        traces.push({ sources: [source] });
        continue;
      }
      const isWhole = source.column === WHOLE;
      const behind = isWhole ? either([entry.deciding, entry[basis]]) : (entry.columns.get(source.column) ?? CONSTANT);
      traces.push({ sources: [], unknown: behind.unknown });
      for (const earlier of behind.sources) {
        const next = { ...earlier, copied: earlier.copied && source.copied };
        const isNew = !visited.some(
          ({ table, column, copied }) => table === next.table && column === next.column && copied === next.copied,
        );
        if (isNew) visited.push(next);
      }
    }
    return either(traces);
  }
}

function keyOf({ table, column }: Source): string {
  return JSON.stringify([placeOf(table), column]);
}

function placeOf({ name, outsideName = name, port }: Table): Pick<LineageSource, 'port' | 'table'> {
  return port === undefined ? { table: outsideName } : { port };
}

function sourceOf({ table, column, copied }: Source): LineageSource {
  return { ...placeOf(table), column, ...(copied && { copied }) };
}
