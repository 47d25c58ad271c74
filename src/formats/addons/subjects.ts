import { baseName, stemOf } from "../../io/file";
import type { Outline, Sensor } from "../../recording/model";
import { poseFrameOf, poseGraphOf } from "../../recording/poses";
import { defaultPointSensor } from "../../recording/sensors";
import { bestNamed, contradicts, directionsIn, likeness } from "./names";
import type { Questions } from "./questions";
import { type Subject, THE_RIG } from "./statements";

const NONE = "none";

/** Without the points that are made from a camera's depth labels, which follow their camera. */
export function ownSensors({ sensors }: Outline): Sensor<unknown>[] {
  return sensors.filter((sensor) => sensor.kind === "camera" || sensor.cameraId === undefined);
}

export function isFrameOf(recording: Outline, name: string): boolean {
  const { worldFrame, rigFrame, sensors } = recording;
  return [worldFrame, rigFrame, ...poseGraphOf(recording).frames, ...sensors.map(poseFrameOf)].includes(name);
}

export function likenessTo(sensor: Sensor<unknown>, name: string): number {
  return Math.max(likeness(name, sensor.id), likeness(name, poseFrameOf(sensor)));
}

export interface Origin {
  /** Its last two parts are clues. */
  name: string;
  /** Tells the file from the others in the keys of choices. */
  key: string;
  sensorId?: string;
  /** The frames that the other files tie to a sensor other than a camera. */
  linkedFrames: ReadonlySet<string>;
}

/** Finds the sensors and frames that one file speaks of. */
export class Subjects {
  /** The sensors that were taken only because there is no other of their kind. */
  readonly presumed = new Set<string>();
  private readonly found = new Map<Subject, string | undefined>();

  constructor(
    private readonly recording: Outline,
    private readonly origin: Origin,
    private readonly all: readonly Subject[],
    private readonly questions: Questions,
  ) {}

  /** A sensor's id or a frame's name. Undefined where the recording has no such sensor, or the user has to say. */
  nameOf(subject: Subject): string | undefined {
    if (!this.found.has(subject)) this.found.set(subject, this.find(subject));
    return this.found.get(subject);
  }

  private find(subject: Subject): string | undefined {
    const { recording } = this;
    if (subject === THE_RIG) return recording.rigFrame ?? defaultPointSensor(recording)?.id ?? recording.worldFrame;
    if (subject.role === "exact") return subject.names[0];
    return subject.role === "imu" || subject.role === "body" ? this.frameFor(subject) : this.sensorFor(subject);
  }

  private candidates({ role }: Subject): Sensor<unknown>[] {
    return ownSensors(this.recording).filter(({ kind }) => (kind === "camera") === (role === "camera"));
  }

  private isAlone(subject: Subject): boolean {
    return !this.all.some((other) => other.role === subject.role && !other.optional && other.label !== subject.label);
  }

  /** The sensor that something names, and what that is. */
  private named(subject: Subject): [Sensor<unknown>, string] | undefined {
    const { name } = this.origin;
    const stem = stemOf(name);
    const halves = directionsIn(stem).flatMap(({ from, to }) => [from, to]);
    const isMain = this.isAlone(subject) && !subject.optional;
    const clues: [string[], string][] = [
      ...subject.names.map((one): [string[], string] => [[one], `The file calls it "${one}".`]),
      [isMain ? [stem, ...halves] : [], "The file's name says so."],
      [
        isMain && name.includes("/") ? [baseName(name.slice(0, name.lastIndexOf("/")))] : [],
        "The file lies in its folder.",
      ],
      [subject.weakName ? [subject.weakName] : [], `The file calls it "${subject.weakName}".`],
    ];
    for (const [names, reason] of clues) {
      const score = (sensor: Sensor<unknown>): number => Math.max(0, ...names.map((one) => likenessTo(sensor, one)));
      const sensor = bestNamed(this.candidates(subject), score);
      if (sensor) return [sensor, reason];
    }
    return undefined;
  }

  private guess(subject: Subject, noun: string): [string, string] {
    const [sensor, reason = ""] = this.named(subject) ?? [];
    if (sensor) return [sensor.id, reason];
    const rivals = this.all.filter(
      (other) => other.role === subject.role && other.label !== subject.label && !other.optional,
    );
    const taken = rivals.map((other) => this.named(other)?.[0]);
    const free = this.candidates(subject).filter((one) => !taken.includes(one));
    if (free.length === 0) return [NONE, `The recording has no ${noun} left for it.`];
    const lidars = free.filter(({ kind, ...rest }) => kind !== "radar" && !("hidden" in rest && rest.hidden));
    const [only, second] = lidars.length > 0 ? lidars : free;
    const names = subject.names.length > 0 ? subject.names : [stemOf(this.origin.name)];
    const called = subject.names[0] ?? subject.label;
    if (second || taken.includes(undefined) || names.some((name) => contradicts(name, only.id)))
      return ["", called ? `No ${noun} is named like its "${called}".` : `It names no ${noun} of this recording.`];
    this.presumed.add(only.id);
    return [only.id, `It is the only ${noun}${taken.length > 0 ? " left" : ""}.`];
  }

  private sensorFor(subject: Subject): string | undefined {
    const candidates = this.candidates(subject);
    const aimed = candidates.find(({ id }) => id === this.origin.sensorId);
    if (aimed) {
      const meant = this.all.filter((other) => other.role === subject.role && this.named(other)?.[0] === aimed);
      if (meant.length > 0)
        return meant.some(({ label, names }) => label === subject.label && names[0] === subject.names[0])
          ? aimed.id
          : this.otherThan(aimed, subject);
      if (this.isAlone(subject)) return subject.optional ? undefined : aimed.id;
    }
    if (subject.optional) return this.named(subject)?.[0].id;
    // Where a sensor has the name of one of a file's optional cameras, the main one is not forced on it.
    const others = this.all.filter((other) => other.optional).map((other) => this.named(other)?.[0]);
    if (candidates.length > 0 && candidates.every((one) => others.includes(one))) return undefined;
    const noun = subject.role === "camera" ? "camera" : "lidar";
    const [value, reason] = this.guess(subject, noun);
    if (
      subject.role === "points" &&
      (candidates.length === 0 || (candidates.length === 1 && value === candidates[0].id))
    )
      return candidates[0]?.id;
    const part = subject.label ? `${this.origin.key}.${subject.label}` : this.origin.key;
    const chosen = this.questions.ask({
      key: `${noun}.${part}`,
      label: `The ${noun} of ${this.origin.key}${subject.label ? ` (${subject.label})` : ""}`,
      value,
      options: [...candidates.map(({ id }) => id), NONE],
      reason,
      question: `which ${noun} it is for`,
    });
    if (chosen !== value || this.questions.answer(`${noun}.${part}`)) this.presumed.delete(chosen);
    return candidates.find(({ id }) => id === chosen)?.id;
  }

  /** In a file that is aimed at one camera, the others serve only as its parents. */
  private otherThan(aimed: Sensor<unknown>, subject: Subject): string | undefined {
    const sensor = this.named(subject)?.[0];
    return sensor === aimed ? undefined : sensor?.id;
  }

  private frameFor({ role, names: [stated] }: Subject): string | undefined {
    const { recording, origin } = this;
    const sensors = ownSensors(recording).filter(({ kind }) => kind !== "camera");
    const isKnown = (name: string): boolean =>
      isFrameOf(recording, name) || recording.sensors.some(({ id }) => id === name);
    if (stated && isKnown(stated)) return stated;
    const frames = [...poseGraphOf(recording).frames, ...origin.linkedFrames];
    const own = frames.includes(role) ? role : bestNamed([...new Set(frames)], (frame) => likeness(frame, role));
    if (own !== undefined && !isKnown(own)) return own;
    const lidars = sensors.filter(({ kind }) => kind !== "radar");
    const hasOwnRig =
      recording.rigFrame !== undefined && !recording.sensors.some(({ id }) => id === recording.rigFrame);
    if (sensors.length === 0 && !hasOwnRig) return own ?? role;
    const noun = role === "imu" ? "IMU" : "body";
    const [value, reason] = own
      ? [own, `The recording has a frame called ${own}.`]
      : role === "imu" && lidars.length === 1
        ? [lidars[0].id, "No file ties an IMU to the lidar, so the lidar is taken to stand in for it."]
        : ["", `Its mounts are on the ${noun}, and no file says where that is.`];
    const options = [
      ...new Set([own, recording.rigFrame, ...sensors.map(({ id }) => id), NONE].filter((one) => one !== undefined)),
    ];
    const question = `which frame is the ${noun}`;
    const chosen = this.questions.ask({ key: `${role}-frame`, label: `The ${noun}`, value, options, reason, question });
    return chosen === "" || chosen === NONE ? role : chosen;
  }
}
