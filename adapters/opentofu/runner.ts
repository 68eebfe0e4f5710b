import pLimit from 'p-limit';
import { AdapterError } from '../../adapters-sdk/index.js';
import type { Module } from './modules.js';
import type { Tofu } from './runTofu.js';
import { type State, withState } from './states.js';
import { type Request, variablesFor } from './variables.js';
import { inWorkspace, type Workspace } from './workspace.js';

/** One operation's hold on a component. */
export interface Turn {
  module: Module;
  state: State;
  /** Runs `work` on the module, with these readers or else those that it has now. */
  open: <Result>(work: (workspace: Workspace) => Promise<Result>, readers?: string[]) => Promise<Result>;
}

export interface Runner {
  modules: Module[];
  moduleOf: (request: Request) => Module;
  inTurn: <Result>(request: Request, work: (turn: Turn) => Promise<Result>) => Promise<Result>;
  /** Resolves when the operations that are under way have ended. */
  idle: () => Promise<unknown>;
}

/** A provider can take hundreds of megabytes of memory. */
const RUNS_AT_ONCE = 4;

export function createRunner({
  databaseUrl,
  tofu,
  modules,
}: {
  databaseUrl: string;
  tofu: Tofu;
  modules: Module[];
}): Runner {
  // Applies can take an hour, and plans should not wait for them.
  const previews = pLimit(RUNS_AT_ONCE);
  const others = pLimit(RUNS_AT_ONCE);
  const running = new Set<Promise<unknown>>();

  function moduleOf({ template }: Request): Module {
    const module = modules.find(({ id }) => id === template);
    if (!module) throw new AdapterError(`No module is listed for "${template}"`);
    return module;
  }

  function turnOf(request: Request, state: State): Turn {
    const module = moduleOf(request);
    // A preview of something new must leave no table behind.
    const table = state.exists || request.operation === 'provision' ? state.table : undefined;
    return {
      module,
      state,
      open(work, readers = state.readers) {
        return inWorkspace(
          { ...tofu, module, request, table, variables: variablesFor(module, request, readers) },
          work,
        );
      },
    };
  }

  return {
    modules,
    moduleOf,
    inTurn(request, work) {
      const limit = request.operation === 'validate' ? previews : others;
      const run = limit(() => withState(databaseUrl, request, (state) => work(turnOf(request, state))));
      running.add(run);
      return run.finally(() => running.delete(run));
    },
    idle: () => Promise.allSettled(running),
  };
}
