import { randomUUID } from 'node:crypto';
import { writeYaml } from '../core/yaml/writeYaml.js';

export const ADAPTER_ID = 'urn:dmb:itm:instant:1';

/** A new product whose components take 1.4 kB each, and depend on each other in chains of three. */
export function descriptorOf(size: number): string {
  const stem = `bench:${randomUUID().slice(0, 8)}:1`;
  const schema = Array.from({ length: 9 }, (_, index) => ({
    name: `column_${index}`,
    dataType: 'TEXT',
    description: 'A column with a description of ordinary length',
  }));
  const components = Array.from({ length: size }, (_, index) => ({
    id: `urn:dmb:cmp:${stem}:c${index}`,
    name: `Component ${index}`,
    description: 'One of many components that are all alike, each with a data contract of nine columns',
    kind: ['storage', 'workload', 'outputport'][index % 3],
    infrastructureTemplateId: ADAPTER_ID,
    dependsOn: index % 3 === 0 ? [] : [`urn:dmb:cmp:${stem}:c${index - 1}`],
    dataContract: { schema },
    specific: { table: `table_${index}` },
  }));
  const product = { id: `urn:dmb:dp:${stem}`, name: 'Bench', kind: 'dataproduct', version: '1.0.0' };
  return writeYaml({ ...product, environment: 'development', components });
}
