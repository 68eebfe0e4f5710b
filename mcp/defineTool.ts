import type { Static, TObject } from 'typebox';
import type { Client } from '../api-client/createClient.js';
import { checkSchema } from '../core/checkSchema.js';
import type { DescriptorReading, ReadDescriptorOptions } from '../core/descriptors/readDescriptor.js';
import { InputError } from '../core/errors.js';

/** How the host reads a descriptor: a server does so off its main thread. */
export type ReadDescriptor = (text: string, options: ReadDescriptorOptions) => Promise<DescriptorReading>;

interface Definition<Input extends TObject> {
  name: string;
  description: string;
  /** What an assistant's host should know before it lets a call through. */
  effect: 'reads' | 'adds' | 'changes';
  input: Input;
  run: (api: Client, input: Static<Input>, read: ReadDescriptor) => Promise<object>;
}

export interface Tool extends Omit<Definition<TObject>, 'run'> {
  run: (api: Client, input: unknown, read: ReadDescriptor) => Promise<object>;
}

/** A tool whose arguments are checked against its schema before it runs. */
export function defineTool<Input extends TObject>(definition: Definition<Input>): Tool {
  return {
    ...definition,
    run(api, input, read) {
      const checked = checkSchema(definition.input, input ?? {});
      if (checked.ok) return definition.run(api, checked.value, read);
      throw new InputError(`The arguments of ${definition.name} are not valid`, { findings: checked.findings });
    },
  };
}
