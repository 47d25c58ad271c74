import { type ReactElement, useMemo } from "react";
import { figuresOf, meanAveragePrecision, precisionCurve, type Ranking } from "../../analysis/compare/figures";
import { cssColour } from "../../frames/colours";
import { classColour } from "../../frames/objectClasses";
import { Swatch } from "../../ui/ColourLegend";
import { Fold } from "../../ui/layout";

const [LEFT, TOP, WIDTH, HEIGHT] = [34, 6, 236, 110];

interface Props {
  rankings: Ranking[];
  minScore: number | undefined;
}

function pointsOf(curve: Float64Array): string {
  const reached = curve.subarray(0, curve.findLastIndex((precision) => precision > 0) + 1);
  return Array.from(
    reached,
    (precision, step) => `${LEFT + (WIDTH * step) / 100},${(TOP + HEIGHT * (1 - precision)).toFixed(1)}`,
  ).join(" ");
}

function Plot({ rankings, minScore }: Props): ReactElement {
  const whole = useMemo(() => rankings.map((ranking) => pointsOf(precisionCurve(ranking))), [rankings]);
  return (
    <svg
      className="precision-plot"
      viewBox="0 0 280 146"
      role="img"
      aria-label="Precision against recall, for each class"
    >
      {[0, 0.5, 1].map((share) => (
        <g key={share}>
          <path d={`M${LEFT + WIDTH * share} ${TOP}v${HEIGHT}M${LEFT} ${TOP + HEIGHT * share}h${WIDTH}`} />
          <text x={LEFT + WIDTH * share} y={TOP + HEIGHT + 13}>
            {share}
          </text>
          <text x={LEFT - 11} y={TOP + HEIGHT * (1 - share) + 4}>
            {share}
          </text>
        </g>
      ))}
      <text x={LEFT + WIDTH / 2} y={143}>
        Recall
      </text>
      <text transform={`translate(9 ${TOP + HEIGHT / 2}) rotate(-90)`}>Precision</text>
      {rankings.map((ranking, at) => (
        <g key={ranking.classId} stroke={cssColour(classColour(ranking.classId))}>
          <title>{ranking.classId}</title>
          <polyline points={whole[at]} opacity={0.3} />
          <polyline points={pointsOf(precisionCurve(ranking, minScore))} />
        </g>
      ))}
    </svg>
  );
}

export function Figures({ rankings, minScore }: Props): ReactElement {
  const classes = rankings.map((ranking) => figuresOf(ranking, minScore));
  const total = (key: "truePositives" | "falsePositives" | "misses"): number =>
    classes.reduce((sum, one) => sum + one[key], 0);
  return (
    <>
      <table className="review-figures">
        <thead>
          <tr>
            <th>Class</th>
            <th>Hits</th>
            <th>False</th>
            <th>Missed</th>
            <th title="Average precision">AP</th>
          </tr>
        </thead>
        <tbody>
          {classes.map(({ classId, truePositives, falsePositives, misses, averagePrecision }) => (
            <tr key={classId}>
              <th scope="row" title={classId}>
                <Swatch colour={classColour(classId)} /> {classId}
              </th>
              <td>{truePositives}</td>
              <td>{falsePositives}</td>
              <td>{misses}</td>
              <td>{truePositives + misses > 0 ? averagePrecision.toFixed(3) : "-"}</td>
            </tr>
          ))}
        </tbody>
        <tfoot>
          <tr>
            <th scope="row">All</th>
            <td>{total("truePositives")}</td>
            <td>{total("falsePositives")}</td>
            <td>{total("misses")}</td>
            <td title="The mean over the classes that have labels">
              {meanAveragePrecision(classes)?.toFixed(3) ?? "-"}
            </td>
          </tr>
        </tfoot>
      </table>
      <Fold label="Precision and recall" hint="A curve for each class. It is faint where the score is below the least.">
        <Plot {...{ rankings, minScore }} />
      </Fold>
    </>
  );
}
