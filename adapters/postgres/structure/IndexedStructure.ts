import { reach } from './graph.js';
import { bareNameOf, isRoot, type Item, type Structure, structureOf } from './item.js';

/** A whole schema, from which the surroundings of one component can be taken without a pass over all the rest. */
export class IndexedStructure {
  readonly items = new Map<string, Item>();
  /** Keys by `needs …`, `root …`, `name …` and `comment …`. Some may be of items that have since gone or changed. */
  readonly #index = new Map<string, Set<string>>();

  constructor(items: Iterable<Item>) {
    this.replace([], items);
  }

  replace(before: Iterable<Item>, after: Iterable<Item>): void {
    for (const { key } of before) this.items.delete(key);
    for (const item of after) {
      this.items.set(item.key, item);
      for (const entry of entriesOf(item)) this.#index.set(entry, (this.#index.get(entry) ?? new Set()).add(item.key));
    }
  }

  /** The root of that key, with its parts. */
  whole(root: string): Item[] {
    return this.#find(`root ${root}`);
  }

  /** The roots and indexes of that name. */
  named(name: string): Item[] {
    return this.#find(`name ${name}`);
  }

  commentedWith(text: string): Item[] {
    return this.#find(`comment ${text}`);
  }

  /** The roots with their parts and all that depends on them, and then all that those and `needed` need. */
  around(roots: Iterable<string>, needed: Iterable<string>): Structure {
    const own = [...roots].flatMap((root) => this.whole(root));
    const affected = reach(own, ({ key }) => this.#find(`needs ${key}`));
    const itemsAt = (keys: Iterable<string>) => [...keys].flatMap((key) => this.items.get(key) ?? []);
    const columnsOf = ({ key, kind }: Item) =>
      kind === 'table' ? this.whole(key).filter((part) => part.kind === 'column') : [];
    return structureOf(
      reach([...affected, ...itemsAt(needed)], (item) => [...itemsAt(item.needs), ...columnsOf(item)]),
    );
  }

  #find(entry: string): Item[] {
    return [...(this.#index.get(entry) ?? [])].flatMap((key) => {
      const item = this.items.get(key);
      return item && entriesOf(item).includes(entry) ? item : [];
    });
  }
}

function entriesOf(item: Item): string[] {
  const names = isRoot(item) || item.index ? [`name ${bareNameOf(item)}`] : [];
  const comments = item.kind === 'comment' ? [`comment ${item.definition}`] : [];
  return [`root ${item.root}`, ...names, ...comments, ...item.needs.map((key) => `needs ${key}`)];
}
