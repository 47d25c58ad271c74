import { X } from "lucide-react";
import { type ReactElement, useEffect, useMemo, useRef, useState } from "react";
import type { TrackedCuboid } from "../../recording/cuboids";
import { originOf } from "../../recording/gaps";
import { nearestFrame } from "../../recording/sensors";
import type { Viewer } from "../../scene/viewer";
import { INSPECTION, selectedTrack } from "../../state/inspection";
import type { Moment } from "../../state/moment";
import { Button } from "../../ui/controls";
import { useMoment, useSession, useViewer } from "../../ui/useViewer";
import { cuboidName, cuboidsOfMoment } from "../cuboids/settings";
import { countedSensors } from "../inspection/usePointsInside";
import { sweepId } from "../points/settings";
import { bestSighting, paintCrop } from "./cameraCrop";
import { CloseUpState } from "./closeUpState";
import { AROUND_M, paintSide, SIDES } from "./sideViews";
import "./closeUp.css";

const ORIGINS = { annotated: "", interpolated: ", interpolated", gap: ", not annotated here" };

/** Paints the four pictures, and gives the captions' words for the points and the camera. */
async function paint(
  viewer: Viewer,
  moment: Moment,
  cuboid: TrackedCuboid,
  canvases: HTMLCanvasElement[],
  signal: AbortSignal,
): Promise<{ points: string; camera: string }> {
  const contexts = canvases.map((canvas) => canvas.getContext("2d") as CanvasRenderingContext2D);
  const { size } = cuboid;
  const reachM = 2 * AROUND_M + Math.max(...size) / 2;
  await viewer.pool.adopted;
  const clouds = await Promise.all(
    countedSensors(moment).map(async (sensor) => {
      const frame = sensor === moment.reference ? moment.frameOf(sensor) : nearestFrame(sensor, moment.timeUs);
      const job = { sweep: sweepId(moment, sensor, frame), worldFromBox: [...cuboid.worldFromBox], size, reachM };
      return (await viewer.engine.ask({ kind: "pointsAround", ...job }))?.positions.slice();
    }),
  );
  signal.throwIfAborted();
  const read = clouds.filter((cloud) => cloud !== undefined);
  for (const [at, side] of SIDES.entries()) paintSide(contexts[at], side, size, read);
  const points = read.length < clouds.length ? ". A sweep could not be read" : "";
  const sighting = bestSighting(moment, cuboid);
  contexts[3].clearRect(0, 0, canvases[3].width, canvases[3].height);
  if (!sighting) return { points, camera: "No camera sees it" };
  const isShown = await paintCrop(contexts[3], viewer.engine, moment, cuboid, sighting, signal);
  return { points, camera: `${sighting.shot.cameraId}${isShown ? "" : " could not be read"}` };
}

/** The selected box from above, the side and the front with its points, and in its best camera. */
export function CloseUp(): ReactElement {
  const viewer = useViewer();
  const moment = useMoment();
  const playing = useSession((session) => session.playing);
  const cuboid = useMemo(() => {
    const track = selectedTrack(moment.recording, moment.get(INSPECTION.track));
    return playing ? undefined : cuboidsOfMoment(moment).find((other) => other.track === track);
  }, [moment, playing]);
  const element = useRef<HTMLElement>(null);
  const [painted, setPainted] = useState<{ of: TrackedCuboid; points: string; camera: string }>();
  useEffect(() => {
    if (!cuboid || !element.current) return;
    const controller = new AbortController();
    paint(viewer, moment, cuboid, [...element.current.querySelectorAll("canvas")], controller.signal).then(
      (words) => controller.signal.aborted || setPainted({ of: cuboid, ...words }),
      () => controller.signal.aborted || setPainted({ of: cuboid, points: "", camera: "It could not be shown" }),
    );
    return () => controller.abort();
  }, [viewer, moment, cuboid]);
  const absence = playing ? "Pause to see the box close up" : "The selected track is not in this frame";
  return (
    <section ref={element} className="card close-up" aria-label="Close-up" aria-busy={cuboid && painted?.of !== cuboid}>
      <header>
        <h3>
          {cuboid
            ? `${cuboidName(cuboid)}, frame ${moment.frame}${ORIGINS[originOf(moment.recording, cuboid)]}${painted?.points ?? ""}`
            : absence}
        </h3>
        <Button
          label="Close the close-up"
          hint="Close (Esc)"
          icon={X}
          compact
          onClick={() => viewer.part(CloseUpState).isOpen.setState(false)}
        />
      </header>
      {cuboid && (
        <div className="close-up-pictures">
          {[...SIDES.map(({ title }) => title), "Camera"].map((title) => (
            <figure key={title}>
              <canvas width={440} height={300} aria-label={title} role="img" />
              <figcaption>{title === "Camera" ? (painted?.camera ?? title) : title}</figcaption>
            </figure>
          ))}
        </div>
      )}
    </section>
  );
}
