/** Ends a `switch` over a union, so that a new member breaks the build instead of falling through. */
export function assertNever(value: never): never {
  throw new Error(`Unhandled case: ${JSON.stringify(value)}`);
}
