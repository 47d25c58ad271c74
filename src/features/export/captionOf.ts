import { type CuboidFilter, passes } from "../../frames/cuboids";
import { classColour } from "../../frames/objectClasses";
import { WHOLE_PICTURE } from "../../frames/picture/points";
import { baseName } from "../../io/file";
import type { Camera } from "../../recording/model";
import { isStageCovered } from "../../scene/layout";
import type { Viewer } from "../../scene/viewer";
import { missingAddOns } from "../../state/addOns";
import type { Moment } from "../../state/moment";
import { overlayLegends } from "../cameras/pictureLegends";
import { type PicturePlan, planPicture } from "../cameras/picturePlan";
import { shownCameras } from "../cameras/settings";
import { CUBOIDS, cuboidFilter, cuboidsOfMoment } from "../cuboids/settings";
import { legendOf } from "../points/legend";
import { shownSensors } from "../points/plan";
import { styleOf } from "../points/styles";
import { PointsOnShow } from "../points/traits";
import { VERDICTS, verdictsAt } from "../review/verdicts";
import type { Caption } from "./caption";

type Legends = Caption["legends"];

/** What is drawn on a camera does not depend on its size. */
export function planOf(moment: Moment, camera: Camera<unknown>): PicturePlan | undefined {
  return planPicture(moment, camera, { region: WHOLE_PICTURE, width: 1, height: 1, pixelRatio: 1 });
}

function cuboidLegends(moment: Moment, filters: CuboidFilter[]): Legends {
  if (filters.some(({ sources }) => sources.length > 0) && verdictsAt(moment, moment.timeUs)) {
    const { least, sources } = cuboidFilter(moment);
    const name = `${sources[1]} against ${sources[0]}${least ? `, from score ${least.score}` : ""}`;
    return [{ name, legend: { kind: "classes", entries: Object.values(VERDICTS) } }];
  }
  const { classes } = moment.recording.cuboids;
  const shown = cuboidsOfMoment(moment).filter((cuboid) => filters.some((filter) => passes(filter, cuboid)));
  const entries = classes
    .filter((name) => shown.some(({ classId }) => classId === name))
    .map((name) => ({ name, colour: classColour(name) }));
  return entries.length > 0 ? [{ name: "Cuboids", legend: { kind: "classes", entries } }] : [];
}

function pointLegends(viewer: Viewer, moment: Moment): Legends {
  const onShow = viewer.part(PointsOnShow).store.getState();
  return shownSensors(moment).map((sensor) => {
    const { title, gamma } = styleOf(moment, sensor);
    const legend = legendOf(moment, sensor, onShow.get(sensor.id)?.categories ?? []);
    return { name: `${sensor.id} in 3D, ${title}`, legend, gamma };
  });
}

function distinct(legends: Legends): Legends {
  return [...new Map(legends.map((entry) => [JSON.stringify(entry), entry])).values()];
}

/** How a picture differs from the recording's own files. */
export function marksOf({ session }: Viewer, { recording }: Moment): string[] {
  const { addOns = [], patches = [] } = recording;
  const names = addOns.filter(({ given, effects }) => given && effects.length > 0).map(({ name }) => baseName(name));
  return [
    ...(names.length > 0 ? [`With ${names.join(", ")}`] : []),
    ...missingAddOns(session.getState().addOns),
    ...patches.map((sentence, at) => (at === 0 ? `What If: ${sentence}` : sentence)),
  ];
}

/** For one camera's picture, while that is on a canvas. */
export function cameraCaption(viewer: Viewer, moment: Moment, camera: Camera<unknown>): Caption {
  const plan = planOf(moment, camera);
  const title = `${moment.recording.id} · ${camera.id} · frame ${moment.frameOf(camera)}`;
  return {
    title: plan?.shot.rectified ? `${title} · rectified` : title,
    warnings: plan?.notes ?? [],
    legends: distinct([
      ...(plan ? overlayLegends(viewer, moment, plan) : []),
      ...cuboidLegends(moment, plan?.figures ? [plan.figures.filter] : []),
    ]),
  };
}

/** For the 3D view with the cameras. Each camera's warnings are on its own picture. */
export function viewCaption(viewer: Viewer, moment: Moment): Caption {
  const plans = shownCameras(moment).flatMap((camera) => planOf(moment, camera) ?? []);
  const filters = plans.flatMap(({ figures }) => figures?.filter ?? []);
  const showsStage = viewer.stage !== undefined && !isStageCovered(moment);
  if (showsStage && moment.get(CUBOIDS.enabled)) filters.push(cuboidFilter(moment));
  return {
    title: `${moment.recording.id} · frame ${moment.frame}${moment.reference ? ` of ${moment.reference.id}` : ""}`,
    warnings: [],
    legends: distinct([
      ...(showsStage ? pointLegends(viewer, moment) : []),
      ...plans.flatMap((plan) => overlayLegends(viewer, moment, plan)),
      ...cuboidLegends(moment, filters),
    ]),
  };
}
