/** Gives `undefined` if the answer has not come in time. The work itself goes on. */
export function withinTime<Result>(time: number, answer: Promise<Result>): Promise<Result | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, time, undefined);
    void answer.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
