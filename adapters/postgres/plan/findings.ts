import { AdapterError, type Problem } from '../../../adapters-sdk/index.js';

export interface Findings {
  /** These stop a deployment. */
  problems: Problem[];
  warnings: Problem[];
}

export function mergeFindings(...all: Partial<Findings>[]): Findings {
  return {
    problems: all.flatMap(({ problems = [] }) => problems),
    warnings: all.flatMap(({ warnings = [] }) => warnings),
  };
}

export function messageOf(problem: Problem): string {
  return typeof problem === 'string' ? problem : problem.message;
}

export function refuseProblems(problems: Problem[]): void {
  const [first] = problems;
  if (first === undefined) return;
  const solutions = problems.flatMap((problem) => (typeof problem === 'string' ? [] : (problem.solution ?? [])));
  throw new AdapterError(messageOf(first), { problems: problems.map(messageOf), solutions: [...new Set(solutions)] });
}

export function rowsOf(count: number): string {
  return `${count.toLocaleString('en')} ${count === 1 ? 'row' : 'rows'}`;
}
