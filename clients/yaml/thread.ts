import type { DocumentLimits } from '../../core/yaml/documentLimits.js';
import { parseJson } from '../../core/yaml/json.js';
import { type PackedReading, packReading } from '../../core/yaml/packReading.js';
import { readYaml, type ReadYamlOptions } from '../../core/yaml/readYaml.js';
import { serveCalls } from '../openThread.js';

const reader = {
  read: ({ text, ...options }: ReadYamlOptions & { text: string }): PackedReading =>
    packReading(readYaml(text, options)),
  parseJson: ({ text, limits }: { text: string; limits: DocumentLimits }): PackedReading =>
    packReading(parseJson(text, limits)),
};

export type YamlThread = typeof reader;

serveCalls(reader);
