export type Budget = <T>(cost: number, work: () => Promise<T>) => Promise<T>;

/** Runs work in order of arrival, while the costs in progress fit the total. Work that exceeds it runs alone. */
export function createBudget(total: number): Budget {
  const waiting: { cost: number; start: () => void }[] = [];
  let spent = 0;

  function admit(): void {
    for (let next = waiting[0]; next && (spent === 0 || spent + next.cost <= total); next = waiting[0]) {
      waiting.shift();
      spent += next.cost;
      next.start();
    }
  }

  return async (cost, work) => {
    await new Promise<void>((start) => {
      waiting.push({ cost, start });
      admit();
    });
    try {
      return await work();
    } finally {
      spent -= cost;
      admit();
    }
  };
}
