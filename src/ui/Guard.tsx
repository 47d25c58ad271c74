import { Component, type ReactNode } from "react";
import { messageOf } from "../io/errors";
import { Button } from "./controls";

interface Props {
  /** What it holds, as the start of a sentence: "The Lidars tab". */
  name: string;
  /** A failed part is tried again when this changes. */
  resetBy?: unknown;
  /** What to show in place of the usual notice. */
  fallback?(message: string): ReactNode;
  children: ReactNode;
}

interface State {
  failure?: string;
  resetBy?: unknown;
}

/** Keeps a fault in one part of the page from taking the rest down. */
export class Guard extends Component<Props, State> {
  override state: State = {};

  static getDerivedStateFromError(error: unknown): State {
    return { failure: messageOf(error) };
  }

  static getDerivedStateFromProps({ resetBy }: Props, state: State): State | null {
    return resetBy === state.resetBy ? null : { resetBy, failure: undefined };
  }

  override render(): ReactNode {
    const { name, fallback, children } = this.props;
    if (this.state.failure === undefined) return children;
    const message = `${name} could not be shown: ${this.state.failure}`;
    if (fallback) return fallback(message);
    return (
      <div className="notice error failed-part" role="alert">
        <span>{message}</span>
        <Button label="Try again" hint="Show this part again" onClick={() => this.setState({ failure: undefined })} />
      </div>
    );
  }
}
