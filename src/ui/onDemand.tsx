import { type ComponentType, type ReactElement, useEffect, useState } from "react";

/**
 * A component whose code is fetched when it is first shown. Unlike React's `lazy`, it appears as soon as it has come,
 * and a failed fetch is not remembered. That failure goes to the nearest `Guard`.
 */
export function onDemand<Props extends object>(load: () => Promise<ComponentType<Props>>): ComponentType<Props> {
  let Loaded: ComponentType<Props> | undefined;
  // biome-ignore lint/correctness/noComponentHookFactories: like `lazy`, it is called once, as a module loads
  return function OnDemand(props: Props): ReactElement {
    const [outcome, setOutcome] = useState<"loaded" | "failed">();
    useEffect(() => {
      if (Loaded) return setOutcome("loaded");
      load().then(
        (component) => {
          Loaded = component;
          setOutcome("loaded");
        },
        () => setOutcome("failed"),
      );
    }, []);
    if (outcome === "failed") throw new Error("Its code could not be fetched. Check the connection, and reload.");
    return Loaded ? <Loaded {...props} /> : <span aria-busy="true" hidden />;
  };
}
