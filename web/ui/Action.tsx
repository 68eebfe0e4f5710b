import { type ReactNode, type SyntheticEvent, useRef, useState } from 'react';
import { useAction } from '../api.js';
import { Dialog } from './Dialog.js';
import { Failure } from './States.js';

export interface Answers {
  /** A field that was left empty gives `undefined`. */
  text: (name: string) => string | undefined;
  all: (name: string) => string[];
  /** The same for as long as the form is open and unchanged, so that sending it again creates nothing more. */
  idempotencyKey: string;
}

interface Props {
  label: string;
  tone?: 'primary' | 'danger';
  run: (answers: Answers) => unknown;
  /** A form, or a warning, to show first. Without it, the button acts at once. */
  children?: ReactNode;
  /** The label of the button that confirms. */
  confirm?: string;
}

/** A button that changes something, and says so if that fails. */
export function Action({ label, tone, run, children, confirm = label }: Props): ReactNode {
  const [isAsking, setAsking] = useState(false);
  const key = useRef<string>(undefined);
  // A second click can come before the button is drawn as disabled.
  const isRunning = useRef(false);
  const action = useAction(async (form: FormData) => {
    const all = (name: string) =>
      form.getAll(name).flatMap((value) => (typeof value === 'string' && value.trim()) || []);
    key.current ??= crypto.getRandomValues(new Uint32Array(4)).join('-');
    await run({ all, text: (name) => all(name)[0], idempotencyKey: key.current });
  });

  function forgetKey(): void {
    key.current = undefined;
  }
  function close(): void {
    setAsking(false);
    forgetKey();
    action.reset();
  }
  function start(form: FormData): void {
    if (isRunning.current) return;
    isRunning.current = true;
    // A failure is shown from `action.error`.
    void action
      .mutateAsync(form)
      .then(close, () => undefined)
      .finally(() => (isRunning.current = false));
  }
  function submit(event: SyntheticEvent<HTMLFormElement>): void {
    event.preventDefault();
    start(new FormData(event.currentTarget));
  }

  return (
    <>
      <button
        className={`button ${tone ?? ''}`}
        disabled={!isAsking && action.isPending}
        onClick={() => (children ? setAsking(true) : start(new FormData()))}
      >
        {label}
      </button>
      {(isAsking || action.error) && (
        <Dialog title={label} onClose={close}>
          <form className="stack" onSubmit={submit} onChange={forgetKey}>
            {children}
            {action.error && <Failure error={action.error} />}
            <div className="row">
              {isAsking && (
                <button className="button primary" disabled={action.isPending}>
                  {confirm}
                </button>
              )}
              <button className="button" type="button" onClick={close}>
                Close
              </button>
            </div>
          </form>
        </Dialog>
      )}
    </>
  );
}
