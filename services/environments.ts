import { InputError } from '../core/errors.js';
import { suggest } from '../core/suggest.js';
import type { Context } from './context.js';

export function requireEnvironment({ settings: { environments } }: Context, name: string): void {
  if (environments.includes(name)) return;
  const near = suggest(name, environments);
  throw new InputError(`There is no environment "${name}"`, {
    fix: near
      ? `Did you mean "${near}"?`
      : `Use one of ${environments.join(', ')}, or add it under environments: in the configuration.`,
  });
}
