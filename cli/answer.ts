export const EXIT = {
  yes: 0,
  no: 1,
  /** It could not find out. */
  unknown: 2,
} as const;

/** What a command has to say. */
export interface Answer {
  /** Printed with --json. */
  value: unknown;
  /** Printed without it. */
  text?: string;
  /** In place of `text`: an export, of which no character may change. */
  data?: string;
  /** For standard error, in either case. */
  complaint?: string;
  exit?: number;
}

export interface Answering {
  isJson: boolean;
  /** Makes a command's action of a function that returns its answer. */
  with: <Input extends unknown[]>(action: (...input: Input) => Promise<Answer>) => (...input: Input) => Promise<void>;
  /** For a command that answers first and then keeps running. */
  give: (answer: Answer) => void;
}
