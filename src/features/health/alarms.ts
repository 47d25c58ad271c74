import { Stethoscope } from "lucide-react";
import { useMemo } from "react";
import { useStore } from "zustand";
import { CHECKS, type Finding, isAlarm } from "../../analysis/health/finding";
import { defaultReference, middleUs } from "../../recording/sensors";
import { formatCount } from "../../ui/format";
import { ShownTab } from "../../ui/shownTab";
import { useRecording, useViewer } from "../../ui/useViewer";
import type { Badge, TimelineMark, Tone } from "../feature";
import { HealthRun } from "./run";

export const TITLE = "Health";

function useAlarms(): Finding[] {
  const checked = useStore(useViewer().part(HealthRun).store, (run) => run.checked);
  return useMemo(() => checked?.findings.filter(isAlarm) ?? [], [checked]);
}

function toneOf(alarms: Finding[]): Tone {
  return alarms.some(({ status }) => status === "fail") ? "error" : "warning";
}

export function useAlarmBadge(): Badge | undefined {
  const alarms = useAlarms();
  const count = alarms.length;
  if (count === 0) return undefined;
  return { count, tone: toneOf(alarms), icon: Stethoscope, label: formatCount(count, "finding") };
}

/** The alarms that name a frame. */
export function useAlarmMarks(): TimelineMark[] {
  const viewer = useViewer();
  const recording = useRecording();
  const alarms = useAlarms();
  return useMemo(
    () =>
      alarms.flatMap((alarm) => {
        const sensor = recording.sensors.find(({ id }) => id === alarm.sensor) ?? defaultReference(recording);
        const frame = sensor?.frames[alarm.frame ?? -1];
        if (!frame) return [];
        const activate = async (): Promise<void> => {
          // It came with the tab that made the alarms, and stays out of the first load.
          const { reveal } = await import("./reveal");
          reveal(viewer, recording, alarm);
          viewer.part(ShownTab).show(TITLE);
        };
        const label = `${[CHECKS[alarm.check], alarm.sensor].filter(Boolean).join(", ")}: ${alarm.message}`;
        return { timeUs: middleUs(frame), tone: toneOf([alarm]), label, activate };
      }),
    [viewer, recording, alarms],
  );
}
