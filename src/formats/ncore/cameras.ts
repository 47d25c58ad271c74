import { InputError, naming } from "../../io/errors";
import type { Camera, CameraFrame, Mask } from "../../recording/model";
import { attempt, type OpenContext } from "../format";
import { parseCalibration } from "./calibration";
import type { Component } from "./components";
import { type FrameGroup, frameGroupsOf, usableFrames } from "./frames";
import { ImageArchive } from "./imageArchive";
import { storedRaster } from "./rasters";

function calibrationOf(id: string, { zarr, path }: Component): Promise<Pick<Camera, "lens" | "shutter">> {
  const attributes = zarr.attributes(`${path}/cameras/${id}`);
  if (Object.keys(attributes).length === 0)
    throw new InputError(zarr.nameOf(path), `it has no calibration for ${id}, so that camera has no overlays.`);
  return naming(zarr.nameOf(`${path}/cameras/${id}`), () => parseCalibration(attributes));
}

async function staticMasks(id: string, { zarr, path }: Component, context: OpenContext): Promise<Mask[]> {
  const group = `${path}/cameras/${id}`;
  const names = zarr.attributes(group).mask_names;
  const masks: Mask[] = [];
  for (const name of Array.isArray(names) ? names : []) {
    const stored = await attempt(context, async () => storedRaster(await zarr.array(`${group}/${name}`)));
    if (stored) masks.push({ name: String(name), stored });
  }
  return masks;
}

export async function readCamera(
  component: Component,
  { intrinsics, masks }: { intrinsics?: Component; masks?: Component },
  context: OpenContext,
): Promise<Camera> {
  const { zarr, name: id } = component;
  const describe = async ({ startUs, endUs, path }: FrameGroup): Promise<CameraFrame> => {
    if (zarr instanceof ImageArchive) return { startUs, endUs, stored: zarr.image(path) };
    const frame: CameraFrame = { startUs, endUs, stored: storedRaster(await zarr.array(`${path}/image`)) };
    const mask = `${path}/generic_data/mask`;
    if (!zarr.hasArray(mask)) return frame;
    const stored = await attempt(context, async () => storedRaster(await zarr.array(mask, true)));
    return stored ? { ...frame, masks: [{ name: "mask", stored }] } : frame;
  };
  return {
    kind: "camera",
    id,
    shutter: "global",
    frames: await usableFrames(component, frameGroupsOf(component), describe, context),
    ...(intrinsics && (await attempt(context, () => calibrationOf(id, intrinsics)))),
    masks: masks ? await staticMasks(id, masks, context) : [],
  };
}
