/** A view that has been drawn against its data: all that the browser gets, and has only to paint. */
import type { Listing } from '../marketplace/schemas.js';

export type Layout = 'card' | 'group' | 'row' | 'grid' | 'columns' | 'tiles';

export type ValueBlock =
  | { type: 'text'; text: string; style?: string }
  | { type: 'title' | 'markdown' | 'date' | 'status'; text: string }
  | { type: 'tags' | 'list'; items: string[] }
  | { type: 'link'; text: string; href: string; style?: string }
  | { type: 'entity_link'; text: string; ref: string }
  | { type: 'component_link'; text: string; id: string; environment: string };

/** These ask the API for what they show, with the reader's own rights. */
export type WidgetBlock =
  | { type: 'listings'; listings: Listing[] }
  | { type: 'component_picker'; options: { id: string; name: string }[] }
  | { type: 'questions'; id: string }
  | { type: 'contract_health'; id: string; environment: string }
  | { type: 'policy_results'; product: string; environment?: string }
  | { type: 'environments'; product: string; isInCatalog: boolean }
  | { type: 'component_diagram'; product: string }
  | { type: 'owners'; product: string };

export interface TableBlock {
  type: 'table';
  /** For screen readers. */
  name: string;
  headings: string[];
  /** Each cell holds any number of blocks. */
  rows: Block[][][];
}

export type Block = { label?: string } & (
  | ValueBlock
  | WidgetBlock
  | TableBlock
  | { type: Layout; children: Block[] }
  | { type: 'empty'; text: string }
  | { type: 'error'; text: string; origin: string }
);

/** What a page is about, for the widgets. A field is absent where it has no meaning, as `environment` in the catalog. */
export interface Subject {
  id: string;
  product?: string;
  environment?: string;
  isInCatalog?: boolean;
  /** The id of the contract that it is, or is part of. */
  contract?: string;
  /** What is listed beneath it. */
  listings?: Listing[];
  components?: { id: string; name: string }[];
}
