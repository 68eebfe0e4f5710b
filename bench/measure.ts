export const rows: string[][] = [];

/** Notes the median of the results, or another quantile. The unit is that of the target. */
export function report(name: string, target: string, results: number[], quantile = 0.5): void {
  const unit = target.split(' ')[1] ?? '';
  const show = (value = NaN) => `${value.toFixed({ s: 2, ms: 1 }[unit] ?? 0)} ${unit}`;
  const sorted = results.toSorted((a, b) => a - b);
  rows.push([
    name,
    target,
    show(sorted[Math.floor(sorted.length * quantile)]),
    show(sorted.at(-1)),
    String(sorted.length),
  ]);
}

export async function measure(
  name: string,
  { target, runs }: { target: string; runs: number },
  work: () => Promise<number>,
): Promise<void> {
  const results: number[] = [];
  for (let run = 0; run < runs; run++) results.push(await work());
  report(name, target, results);
}

export async function seconds(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}
