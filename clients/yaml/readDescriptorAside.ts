import {
  descriptorIn,
  type DescriptorReading,
  type ReadDescriptorOptions,
} from '../../core/descriptors/readDescriptor.js';
import { readOneYamlAside } from './readYamlAside.js';

export async function readDescriptorAside(text: string, options: ReadDescriptorOptions): Promise<DescriptorReading> {
  return descriptorIn(await readOneYamlAside(text, options), options);
}
