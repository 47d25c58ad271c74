import { decodeRgba } from "../../codecs/images/image";
import { type ImageHeader, imageHeader } from "../../codecs/images/imageHeader";
import { loadPicture, loadRaster, nameOf } from "../../frames/stored";
import { naming } from "../../io/errors";
import type { Camera } from "../../recording/model";
import type { CheckContext } from "./checkContext";
import { decodeSample } from "./decoding";
import { type Finding, skipped } from "./finding";
import { spread } from "./numbers";
import { counted, listed, sampleOfFrames } from "./wording";

const READ_FRAMES = 40;
/** Decoding costs a hundred times more than reading, and finds little that a look at both ends of the file does not. */
const DECODED_FRAMES = 2;
/** Each takes decoding from its key frame on. */
const VIDEO_FRAMES = 6;

/** Whether the encoding's closing mark is near the end. Some cameras pad their files. */
function endsProperly(bytes: Uint8Array, { type }: ImageHeader): boolean {
  const mark = type === "jpeg" ? [0xff, 0xd9] : [0x49, 0x45, 0x4e, 0x44];
  const tail = bytes.subarray(-64);
  return type !== "pnm" && tail.some((_, at) => mark.every((byte, offset) => tail[at + offset] === byte));
}

export async function checkImages(context: CheckContext, camera: Camera): Promise<Finding[]> {
  const { recording, signal } = context;
  const frames = spread(camera.frames.length, camera.video ? VIDEO_FRAMES : READ_FRAMES);
  const decoded = spread(camera.frames.length, DECODED_FRAMES);
  const { results, finding } = await decodeSample(context, camera, frames, (frame) => {
    const { stored } = camera.frames[frame];
    return naming(nameOf(stored), async () => {
      const picture = await loadPicture(recording, stored, signal);
      if (!(picture instanceof Uint8Array)) return { width: picture.width, height: picture.height };
      const header = imageHeader(picture);
      if (decoded.includes(frame) || !endsProperly(picture, header)) await decodeRgba(picture, 64);
      return header;
    });
  });
  const stated = camera.video && results.length === 0 ? [{ frame: 0, value: camera.video }] : results;
  return [finding, imageSize(camera, stated)];
}

function imageSize(camera: Camera, headers: { frame: number; value: Omit<ImageHeader, "type"> }[]): Finding {
  const about = { check: "image-size", sensor: camera.id } as const;
  const compared = headers.flatMap(({ frame, value }) => {
    const lens = camera.frames[frame].lens ?? camera.lens;
    return lens ? { frame, image: value, lens } : [];
  });
  if (compared.length === 0) {
    return skipped(about.check, headers.length > 0 ? "It has no calibration." : "No image can be read.", camera.id);
  }
  const size = ({ width, height }: { width: number; height: number }): string => `${width} x ${height}`;
  const wrong = compared.filter(({ image, lens }) => size(image) !== size(lens));
  const among = sampleOfFrames(compared.length, camera.frames.length);
  if (wrong.length === 0) {
    return {
      ...about,
      status: "pass",
      message: `The image is ${size(compared[0].image)}, as calibrated, in ${among}.`,
    };
  }
  const { frame, image, lens } = wrong[0];
  const resized = Math.abs(image.height - (lens.height * image.width) / lens.width) <= 1;
  return {
    ...about,
    status: resized ? "warn" : "fail",
    frame,
    overlay: "lidar",
    message: `The image is ${size(image)} and its calibration is for ${size(lens)}, in ${wrong.length} of ${among}. Likely cause: ${resized ? "the images were resized and the calibration was not" : "the images were cropped, or the calibration is another camera's"}.`,
  };
}

export async function checkMasks(context: CheckContext, cameras: Camera[]): Promise<Finding[]> {
  const { recording, signal } = context;
  const check = "ego-mask";
  const masked = cameras.filter(
    (camera) => camera.masks.length > 0 || camera.frames.some((frame) => frame.masks?.length),
  );
  if (masked.length === 0) {
    const ids = listed(
      cameras.map(({ id }) => id),
      12,
    );
    return [
      skipped(
        check,
        cameras.length > 0 ? `The dataset has no masks, so there is none for ${ids}.` : "There are no cameras.",
      ),
    ];
  }
  const findings: Finding[] = [];
  for (const camera of cameras) {
    const about = { check, sensor: camera.id, frame: 0, overlay: "mask" } as const;
    const masks = [...camera.masks, ...(camera.frames.find((frame) => frame.masks?.length)?.masks ?? [])];
    const broken: string[] = [];
    for (const { name, stored } of masks) {
      if (!(await context.tolerating(() => loadRaster(recording, stored, signal)))) broken.push(name);
    }
    if (broken.length > 0) {
      const message = `Its mask cannot be decoded (${listed(broken)}). Likely cause: a damaged or missing file.`;
      findings.push({ ...about, status: "fail", message });
    } else if (masks.length > 0) {
      const message = `It has ${counted(masks.length, "mask")}: ${listed(masks.map(({ name }) => name))}.`;
      findings.push({ ...about, status: "pass", message });
    } else {
      const message =
        "It has no ego mask, although other cameras do. That is right only if it sees nothing of the vehicle; look at its image.";
      findings.push({ ...about, status: "skipped", message });
    }
  }
  return findings;
}
