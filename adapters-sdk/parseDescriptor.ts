import { LRUCache } from 'lru-cache';
import { type Descriptor, descriptorOf } from '../core/descriptors/descriptor.js';
import { isMapping, type Mapping, textOf } from '../core/yaml/data.js';
import { readQuickly } from '../core/yaml/readQuickly.js';
import { readOneYaml, unlimited } from '../core/yaml/readYaml.js';
import { AdapterError } from './AdapterError.js';
import { refusal } from './checked.js';

/** Requests share `descriptor`, so handlers must be given copies. */
export interface ParsedDescriptor {
  descriptor: Descriptor;
  /** Whether the product stands under `dataProduct`, as it does in a request about a component. */
  isWrapped: boolean;
  componentId: string | undefined;
}

const LAST_LINE = '\ncomponentIdToProvision:';
const LARGEST_COUNTED = 16 * 1024 * 1024;

const recent = new LRUCache<string, ParsedDescriptor>({
  max: 8,
  maxSize: 2 * LARGEST_COUNTED,
  sizeCalculation: (_parsed, text) => Math.min(text.length + 1, LARGEST_COUNTED),
  ttl: 15_000,
  ttlAutopurge: true,
  updateAgeOnGet: true,
  memoMethod: (text) => parse(text),
});

/**
 * Each component's request holds the whole product, so this is where a large one spends its time. The requests of one
 * plan differ only in their last line, and what comes before that is parsed once.
 */
export function parseDescriptor(text: string): ParsedDescriptor {
  const split = text.lastIndexOf(LAST_LINE) + 1;
  const lastLine = text.slice(split);
  if (split === 0 || !text.startsWith('dataProduct:\n') || lastLine.trimEnd().includes('\n')) return recent.memo(text);
  try {
    const product = recent.memo(text.slice(0, split));
    if (product.componentId === undefined) return { ...product, componentId: parse(lastLine).componentId };
  } catch (error) {
    if (!(error instanceof AdapterError)) throw error;
  }
  // The two halves do not stand alone. Only the whole tells what it means, or what is wrong with it.
  return parse(text);
}

function parse(text: string): ParsedDescriptor {
  const root = readMapping(text);
  return {
    descriptor: descriptorOf(isMapping(root.dataProduct) ? root.dataProduct : root),
    isWrapped: isMapping(root.dataProduct),
    componentId: textOf(root.componentIdToProvision),
  };
}

function readMapping(text: string): Mapping {
  const quick = readQuickly(text);
  if (isMapping(quick)) return quick;
  const { document, findings } = readOneYaml(text, {
    limits: { ...unlimited, documentDepth: 200, documentNodes: 5e6 },
  });
  if (!document) throw refusal('The descriptor cannot be parsed', findings);
  if (!isMapping(document.value)) throw new AdapterError('The descriptor is no mapping', { field: 'descriptor' });
  return document.value;
}
