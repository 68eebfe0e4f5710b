import { type PackedReading, packReading } from '../../core/yaml/packReading.js';
import { readYaml, type ReadYamlOptions } from '../../core/yaml/readYaml.js';
import { serveCalls } from '../openThread.js';

const reader = {
  read: ({ text, ...options }: ReadYamlOptions & { text: string }): PackedReading =>
    packReading(readYaml(text, options)),
};

export type YamlThread = typeof reader;

serveCalls(reader);
