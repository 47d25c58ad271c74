import { type FocalLens, type LensModel, writeUnitRay } from "./lens";

/** Kontiki's AtanCamera: on the plane z = 1, a distance r from the centre becomes atan(gamma r) / gamma. */
export interface ArctangentSpec extends FocalLens {
  model: "arctangent";
  gamma: number;
  /** The centre of distortion on that plane, not in pixels. */
  centre?: [number, number];
}

export function arctangentModel({ fx, fy, cx, cy, gamma, centre = [0, 0] }: ArctangentSpec): LensModel {
  const [centreX, centreY] = centre;
  const strength = Math.abs(gamma);
  return {
    project(x, y, z, pixel): boolean {
      if (!(z > 0)) return false;
      const a = x / z - centreX;
      const b = y / z - centreY;
      const tangent = strength * Math.sqrt(a * a + b * b);
      const scale = tangent > 0 ? Math.atan(tangent) / tangent : 1;
      pixel[0] = fx * (centreX + scale * a) + cx;
      pixel[1] = fy * (centreY + scale * b) + cy;
      return true;
    },
    unproject(u, v, ray): boolean {
      const a = (u - cx) / fx - centreX;
      const b = (v - cy) / fy - centreY;
      const angle = strength * Math.sqrt(a * a + b * b);
      const scale = angle > 0 ? Math.tan(angle) / angle : 1;
      return angle < Math.PI / 2 && writeUnitRay(centreX + scale * a, centreY + scale * b, 1, ray);
    },
  };
}
