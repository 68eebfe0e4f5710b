import { Component, type ReactNode } from 'react';
import { Failure } from '../ui/States.js';

/** Keeps a page that breaks, or whose script an upgrade has replaced, from blanking the whole app. */
export class Guard extends Component<{ children: ReactNode }, { error?: Error }> {
  override state: { error?: Error } = {};

  static getDerivedStateFromError(error: Error): { error: Error } {
    return { error };
  }

  override render(): ReactNode {
    return this.state.error ? (
      <Failure error={this.state.error} retry={() => location.reload()} />
    ) : (
      this.props.children
    );
  }
}
