import type { ReactElement } from "react";
import { describePath, drawPath, type RigPath } from "../../analysis/health/path";
import { Note } from "../../ui/layout";

const WIDTH = 300;
const HEIGHT = 160;

export function PathMap({ path }: { path: RigPath }): ReactElement {
  const { line, start, scaleBar } = drawPath(path, WIDTH, HEIGHT);
  return (
    <>
      <svg className="path-map" viewBox={`0 0 ${WIDTH} ${HEIGHT}`} role="img" aria-label="The path from above">
        <polyline points={line} />
        <circle cx={start[0]} cy={start[1]} r={4} />
        <path d={`M8 ${HEIGHT - 10}h${scaleBar.pixels}`} />
        <text x={scaleBar.pixels + 14} y={HEIGHT - 6}>
          {scaleBar.label}
        </text>
      </svg>
      <Note>{describePath(path)}</Note>
    </>
  );
}
