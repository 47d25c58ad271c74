import type { ReactElement } from "react";
import type { Matching } from "../../analysis/compare/matching";
import { DEFAULT_LIMITS, parseRenaming } from "../../analysis/compare/rule";
import { Select, Slider } from "../../ui/controls";
import { Fold, Note } from "../../ui/layout";
import { useSetting } from "../../ui/useViewer";
import { REVIEW } from "./settings";

const RANGES_M = [30, 40, 50, 75, 100, 150];

export function MatchRules(): ReactElement {
  const [{ by, limit }, setRule] = useSetting(REVIEW.rule);
  const [maxRangeM, setMaxRange] = useSetting(REVIEW.maxRangeM);
  const ranges = [...new Set([...RANGES_M, maxRangeM ?? RANGES_M[0]])].sort((a, b) => a - b);
  const onChange = (chosen: number): void => setRule({ by, limit: chosen });
  return (
    <Fold
      label="Matching"
      hint="When a detection counts as a hit"
      badge={by === "iou" ? `overlap ${limit}` : `within ${limit} m`}
    >
      <Select
        label="Match By"
        hint="The distance between the centres along the ground, or the volumes' intersection over their union"
        value={by}
        options={[
          ["distance", "Distance"],
          ["iou", "Overlap"],
        ]}
        onChange={(chosen) => setRule({ by: chosen, limit: DEFAULT_LIMITS[chosen] })}
      />
      {by === "iou" ? (
        <Slider
          label="At Least"
          hint="The least overlap of a hit"
          value={limit}
          onChange={onChange}
          min={0.05}
          max={0.95}
          step={0.05}
          limits={[0.001, 1]}
        />
      ) : (
        <Slider
          label="Closer Than"
          hint="The distance that a hit stays below"
          value={limit}
          onChange={onChange}
          min={0.25}
          max={4}
          step={0.25}
          limits={[0.001, 1000]}
          unit="m"
        />
      )}
      <Select
        label="Range"
        hint="Count only the boxes this near to the sensor"
        value={String(maxRangeM ?? "")}
        options={[["", "Any"], ...ranges.map((rangeM) => [String(rangeM), `Up to ${rangeM} m`] as const)]}
        onChange={(chosen) => setMaxRange(chosen === "" ? undefined : Number(chosen))}
      />
    </Fold>
  );
}

export function ClassRules({ matching: { classMap, names } }: { matching: Matching }): ReactElement {
  const [renamed, setRenamed] = useSetting(REVIEW.renamed);
  const classes = [...new Set([...classMap.values(), ...names.labelled])].filter(Boolean).sort();
  const rename = (name: string, classId: string): void =>
    setRenamed([...renamed.filter((one) => parseRenaming(one)?.[0] !== name), `${name}=${classId}`]);
  return (
    <Fold
      label="Classes"
      hint="Which names of the labels and the detections count as one class"
      badge={renamed.length > 0 ? "changed" : undefined}
    >
      <Note>Each name on the left counts as the class on the right.</Note>
      {[...classMap].map(([name, classId]) => (
        <Select
          key={name}
          label={name}
          hint={`The class that ${name} counts as`}
          value={classId}
          options={[["", "Not counted"], ...new Set([...classes, name])]}
          onChange={(chosen) => rename(name, chosen)}
        />
      ))}
    </Fold>
  );
}
