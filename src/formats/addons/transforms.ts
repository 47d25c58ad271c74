import { invert, type Pose, positionOf } from "../../geometry/pose";
import { stemOf } from "../../io/file";
import type { Outline } from "../../recording/model";
import { defaultPointSensor } from "../../recording/sensors";
import { mountBetween } from "./dialects/lidarTools";
import { bestNamed, directionsIn, roleOfName } from "./names";
import type { Questions } from "./questions";
import { type MountStatement, type Subject, subject } from "./statements";
import { likenessTo, ownSensors } from "./subjects";

/** No rig is this large, so such a translation is in millimetres. */
const LONGEST_M = 25;

function subjectNamed(recording: Outline, name: string): Subject | undefined {
  const sensor = bestNamed(ownSensors(recording), (one) => likenessTo(one, name));
  const role = sensor ? (sensor.kind === "camera" ? "camera" : "points") : roleOfName(name);
  if (!role) return undefined;
  return role === "imu" || role === "body" ? subject(role) : subject(role, sensor?.id ?? name);
}

/** A bare matrix as a mount between the two frames in its file's name, or else between a camera and a lidar. */
export function mountOfBareMatrix(recording: Outline, name: string, matrix: Pose): MountStatement {
  const ways = directionsIn(stemOf(name)).flatMap((way) => {
    const [from, to] = [way.from, way.to].map((one) => subjectNamed(recording, one));
    const known = [from, to].filter((one) => recording.sensors.some(({ id }) => id === one?.names[0])).length;
    const other = (one?: Subject): Subject | undefined =>
      one?.role === "camera" ? subject("points") : one?.role === "points" ? subject("camera") : undefined;
    const ends = [from ?? other(to), to ?? other(from)];
    return ends[0] && ends[1] ? [{ from: ends[0], to: ends[1], score: 1 + known + Number(Boolean(from && to)) }] : [];
  });
  const way = ways.toSorted((a, b) => b.score - a.score)[0];
  if (!way) return { child: subject("camera"), parent: subject("points"), matrix };
  const { from, to } = way;
  if (from.role === to.role) [from.label, to.label] = ["from", "to"];
  return { ...mountBetween(from, to), matrix, custom: "The file's name says so." };
}

/** For a level camera and an upright lidar, the camera's y is the lidar's -z. That lies in a row or in a column. */
function readingByAxes(matrix: Pose): MountStatement["reads"] {
  const [inRow, inColumn] = [-matrix[6], -matrix[9]];
  if (Math.max(inRow, inColumn) < 0.7 || Math.abs(inRow - inColumn) < 0.15) return undefined;
  return inRow > inColumn ? "childFromParent" : "parentFromChild";
}

function inMetres(matrix: Pose, key: string, questions: Questions): Pose {
  const length = Math.hypot(...positionOf(matrix));
  if (length < LONGEST_M) return matrix;
  const units = new Map([
    ["millimetres", 0.001],
    ["centimetres", 0.01],
    ["metres", 1],
  ]);
  const unit = questions.ask({
    key: `units.${key}`,
    label: `The units of ${key}`,
    value: "millimetres",
    options: [...units.keys()],
    reason: `Its translation is ${Math.round(length)} long, which is too far for metres.`,
  });
  return matrix.map((value, at) => (at % 4 === 3 ? value * (units.get(unit) ?? 1) : value));
}

export interface Mounting {
  child: string;
  parent: string;
  parentFromChild: Pose;
}

/** A stated mount between two names, the right way round. Undefined where the user has to say which that is. */
export function orient(
  recording: Outline,
  statement: MountStatement,
  [child, parent]: [string, string],
  fileKey: string,
  questions: Questions,
): Mounting | undefined {
  const {
    custom,
    child: { role, label },
  } = statement;
  let { reads, matrix } = statement;
  if (!reads || custom) {
    const key = label && label !== "from" && label !== "right" ? `${fileKey}.${label}` : fileKey;
    const [down, up] = [`${parent}-to-${child}`, `${child}-to-${parent}`];
    const nameOf = (way: MountStatement["reads"]): string => (way ? (way === "childFromParent" ? down : up) : "");
    const byAxes = role === "camera" && statement.parent.role !== "camera" ? readingByAxes(matrix) : undefined;
    const level = "Only this way round is the camera level.";
    const disagrees = reads && byAxes && byAxes !== reads;
    const byName = custom?.startsWith("The file's name");
    const [value, reason] =
      !reads || (disagrees && !byName)
        ? [
            nameOf(byAxes),
            byAxes
              ? `${reads ? "Such files usually have it the other way" : "Its name gives no direction"}. ${level}`
              : "Neither its name nor its axes give the matrix's direction.",
          ]
        : [nameOf(reads), custom ?? ""];
    const [choice, question] = [`direction.${key}`, "which way it takes a point"];
    const chosen = questions.ask({
      key: choice,
      label: `The direction of ${key}`,
      value,
      options: [down, up],
      reason,
      question,
    });
    if (chosen === "") return undefined;
    if (disagrees && byName && !questions.answer(choice))
      questions.remark(
        `it is read as ${value}, as its name says, but its axes look like ${nameOf(byAxes)}; set ${choice} to settle it`,
      );
    reads = chosen === down ? "childFromParent" : "parentFromChild";
    matrix = inMetres(matrix, key, questions);
  }
  const parentFromChild = reads === "parentFromChild" ? matrix : invert(matrix);
  // Between two lidars, the first stays where it is.
  if (role === "points" && statement.parent.role === "points" && child === defaultPointSensor(recording)?.id)
    return { child: parent, parent: child, parentFromChild: invert(parentFromChild) };
  return { child, parent, parentFromChild };
}
