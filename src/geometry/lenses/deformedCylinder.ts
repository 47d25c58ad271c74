import { cylinderModel } from "./cylinder";
import { type FocalLens, type LensModel, writeUnitRay } from "./lens";

/** A cylinder closed by half a sphere at each end. The caps follow one published variant; others may differ. */
export interface DeformedCylinderSpec extends FocalLens {
  model: "deformed-cylinder";
  /** Radians above and below the horizon at which the caps begin. Signs are ignored, as sources disagree on them. */
  upperCut: number;
  lowerCut: number;
}

/** How much flatter the caps are at the image's left edge than at its middle. */
const EDGE_SQUEEZE = 0.375;

export function deformedCylinderModel(spec: DeformedCylinderSpec): LensModel {
  const { fx, fy, cx, cy, upperCut, lowerCut } = spec;
  if (Math.max(Math.abs(upperCut), Math.abs(lowerCut)) > Math.PI / 2) throw new Error("a cut angle is over 90 degrees");
  if (cx === 0) throw new Error("cx is 0, which leaves the caps without a shape");
  const cylinder = cylinderModel({ ...spec, model: "cylinder" });
  const top = -Math.tan(Math.abs(upperCut));
  const bottom = Math.tan(Math.abs(lowerCut));
  const squeezeAt = (u: number): number => 1 - EDGE_SQUEEZE * (1 - u / cx) ** 2;
  return {
    project(x, y, z, pixel): boolean {
      const level = Math.sqrt(x * x + z * z);
      if (y >= top * level && y <= bottom * level) return cylinder.project(x, y, z, pixel);
      // The ray leaves through the unit sphere about (0, rim, 0), which is an equidistant fisheye.
      const rim = y < 0 ? top : bottom;
      const square = level * level + y * y;
      const toCap = (y * rim + Math.sqrt(square - level * level * rim * rim)) / square;
      const capX = toCap * x;
      const capY = toCap * y - rim;
      const side = Math.sqrt(capX * capX + capY * capY);
      const scale = side > 0 ? Math.atan2(side, toCap * z) / side : 0;
      pixel[0] = fx * scale * capX + cx;
      const squeeze = squeezeAt(pixel[0]);
      pixel[1] = fy * (rim + squeeze * scale * capY) + cy;
      return squeeze > 0;
    },
    unproject(u, v, ray): boolean {
      const height = (v - cy) / fy;
      if (height >= top && height <= bottom) return cylinder.unproject(u, v, ray);
      const rim = height < 0 ? top : bottom;
      const squeeze = squeezeAt(u);
      const a = (u - cx) / fx;
      const c = (height - rim) / squeeze;
      const angle = Math.sqrt(a * a + c * c);
      const scale = Math.sin(angle) / angle;
      return squeeze > 0 && angle < Math.PI && writeUnitRay(scale * a, scale * c + rim, Math.cos(angle), ray);
    },
  };
}
