import { type ComponentType, type ReactElement, startTransition, useEffect, useState } from "react";

export type OnDemand<Props> = ComponentType<Props> & {
  /** Starts the fetch before the component is shown. */
  preload(): void;
};

/**
 * A component whose code is fetched when it is first shown. Unlike React's `lazy`, it appears as soon as it has come,
 * and a failed fetch is not remembered. That failure goes to the nearest `Guard`.
 */
export function onDemand<Props extends object>(load: () => Promise<ComponentType<Props>>): OnDemand<Props> {
  let Loaded: ComponentType<Props> | undefined;
  const fetchCode = async (): Promise<"loaded" | "failed"> => {
    try {
      Loaded ??= await load();
      return "loaded";
    } catch {
      return "failed";
    }
  };
  // biome-ignore lint/correctness/noComponentHookFactories: like `lazy`, it is called once, as a module loads
  function Fetched(props: Props): ReactElement {
    const [outcome, setOutcome] = useState(Loaded && "loaded");
    useEffect(() => {
      if (!outcome) fetchCode().then((fetched) => startTransition(() => setOutcome(fetched)));
    }, [outcome]);
    if (outcome === "failed") throw new Error("Its code could not be fetched. Check the connection, and reload.");
    return Loaded ? <Loaded {...props} /> : <span aria-busy="true" hidden />;
  }
  return Object.assign(Fetched, { preload: () => void fetchCode() });
}
