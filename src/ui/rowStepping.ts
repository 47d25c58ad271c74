import { useEffect, useRef } from "react";
import { useViewer } from "./useViewer";

type Step = (by: 1 | -1) => void;

/** N and Shift+N step through the rows of the table that was used last. */
export class RowStepping {
  tables: { current: Step }[] = [];

  step(by: 1 | -1): void {
    this.tables.at(-1)?.current(by);
  }
}

/** Takes the key while the table is on show. Where two are, call the result when a row of this one is clicked. */
export function useRowStepping(step: Step): () => void {
  const stepping = useViewer().part(RowStepping);
  const table = useRef(step);
  table.current = step;
  useEffect(() => {
    stepping.tables.push(table);
    return () => {
      stepping.tables = stepping.tables.filter((other) => other !== table);
    };
  }, [stepping]);
  return () => {
    stepping.tables = [...stepping.tables.filter((other) => other !== table), table];
  };
}
