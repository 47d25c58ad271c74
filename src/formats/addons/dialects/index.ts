import { parseJson } from "../../../codecs/text/text";
import type { Calibration } from "../statements";
import { Entry } from "./entry";
import { euroc, kalibr } from "./kalibr";
import { fastLivo, koide3, openCalib } from "./lidarTools";
import { nuscenes } from "./nuscenes";
import { openCv, openCvStereo, ros } from "./openCv";
import { bareNumbers, fewRows, keyedLines, kitti } from "./plainText";

/** The most particular first. */
const DOCUMENT_DIALECTS = [nuscenes, openCalib, kalibr, euroc, koide3, fastLivo, ros, openCvStereo, openCv];

const UNKNOWN =
  "it holds no lens and no mount in a form that Rigscope reads (a rig file, ROS, Kalibr, OpenCV, OpenCalib, Autoware, koide3, FAST-LIVO, livox_camera_calib, KITTI, SUSTechPOINTS, EuRoC, URDF or a matrix)";

function ofDocument(value: unknown): Calibration {
  const document = new Entry(value);
  for (const dialect of DOCUMENT_DIALECTS) {
    const calibration = dialect(document);
    if (calibration) return calibration;
  }
  throw new Error(UNKNOWN);
}

/** A calibration in any dialect but Rigscope's own, told by its content. Errors name the place and the cause. */
export async function parseDialect(text: string): Promise<Calibration> {
  const start = text.trimStart();
  if (start === "") throw new Error("the file is empty");
  if (start.startsWith("<")) {
    const { rootElement, storageValue, urdf } = await import("./xml");
    const root = rootElement(text);
    return root.name === "robot" ? urdf(root) : ofDocument(storageValue(root));
  }
  if (/^(\/\/.*\s*)*(\{|\[\s*\{)/.test(start)) return ofDocument(parseJson(text));
  const keyed = kitti(text) ?? keyedLines(text);
  if (keyed) return keyed;
  const hasKeys = /^[^#\n]*[a-z]\w*"? *:/im.test(text);
  const isYaml = hasKeys && (text.match(/:(\s|$)/g) ?? []).length > 1;
  const rows = isYaml ? undefined : fewRows(text);
  if (rows) return bareNumbers(rows);
  if (!hasKeys) throw new Error(UNKNOWN);
  return ofDocument((await import("../../../codecs/text/yaml")).parseYaml(text));
}
