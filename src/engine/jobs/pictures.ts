import type { Rgb } from "../../frames/colours";
import type { CuboidFilter } from "../../frames/cuboids";
import type { Legend } from "../../frames/picture/labels";
import type { Figure } from "../../frames/picture/outlines";
import type { PointStyle, Region } from "../../frames/picture/points";
import type { Picture, Shot } from "../../frames/picture/shot";
import type { Outline } from "../../recording/model";
import { affinityOf } from "../../recording/outline";
import type { Dependencies } from "../dependencies";
import type { JobDeclaration } from "./declaration";
import { type PointId, type SweepId, sweepAffinity } from "./sweeps";

export interface PointOverlay {
  sweep: SweepId;
  style: PointStyle;
  hideOccluded: boolean;
}

interface LabelRequest {
  picture: Picture;
  layerId: string;
  index: number;
}

interface Projecting {
  /** Leaves out all patches. */
  asOpened?: boolean;
}

interface OverlayRequest extends Projecting {
  shot: Shot;
  overlays: PointOverlay[];
}

/** In shares of a picture's size. */
interface Place {
  across: number;
  down: number;
}

/** Pixels do not change with a camera's pose or clock, and change with its lens only when they are rectified. */
const PIXELS = {
  dependsOn: ({ picture }: { picture: Picture }): Dependencies => ({
    lenses: picture.rectified ? [picture.cameraId] : [],
  }),
};

const LABEL = { ...PIXELS, affinity: ({ layerId, index }: LabelRequest): string => `label ${index} ${layerId}` };

const OVERLAY = {
  dependsOn: ({ shot, overlays, asOpened }: OverlayRequest): Dependencies => ({
    sensors: asOpened ? [] : [shot.cameraId, ...overlays.map(({ sweep }) => sweep.sensorId)],
  }),
  affinity: ({ overlays }: OverlayRequest, recording: Outline | undefined): string | undefined =>
    overlays.length > 0 ? sweepAffinity(overlays[overlays.length - 1].sweep, recording) : undefined,
};

const image: JobDeclaration<
  { picture: Picture; minWidth: number },
  { bitmap: ImageBitmap; width: number; height: number }
> = { ...PIXELS, affinity: ({ picture }, recording) => affinityOf(recording, picture.cameraId, picture.frame) };

const mask: JobDeclaration<{ picture: Picture; name: string; tint: Rgb }, { bitmap: ImageBitmap }> = PIXELS;

const label: JobDeclaration<LabelRequest, { bitmap: ImageBitmap; legend: Legend }> = {
  ...LABEL,
  // One label may be the nearest to several frames.
  key: ({ picture, layerId, index }) => [layerId, index, picture.rectified && picture],
};

const labelValue: JobDeclaration<LabelRequest & Place, string | undefined> = LABEL;

const points: JobDeclaration<
  OverlayRequest & { region: Region; width: number; height: number; step: number },
  { bitmap: ImageBitmap; count: number }
> = { ...OVERLAY, priority: "overlay" };

/** The point nearest to a place, within `reach` of the picture's width. */
const pick: JobDeclaration<OverlayRequest & Place & { reach: number }, PointId | undefined> = OVERLAY;

const figures: JobDeclaration<
  Projecting & { shot: Shot; filter: CuboidFilter; rigAxes: boolean; shownWidth: number },
  Figure[]
> = {
  dependsOn: ({ shot, asOpened }) => (asOpened ? {} : { sensors: [shot.cameraId], cuboids: true }),
};

export const PICTURE_JOBS = { image, mask, label, labelValue, points, pick, figures };
