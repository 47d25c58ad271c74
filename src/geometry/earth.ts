import { type Pose, poseFromRotation, type Vec3 } from "./pose";

/** A place on the WGS84 ellipsoid. */
export interface Geodetic {
  latitudeDeg: number;
  longitudeDeg: number;
  /** Above the ellipsoid. */
  heightM: number;
}

export const EQUATORIAL_RADIUS_M = 6_378_137;
const FLATTENING = 1 / 298.257223563;
const ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING);
const DEGREE = Math.PI / 180;

/** The ellipsoid's radii of curvature: metres per radian of a step east, and of a step north. */
export function curvatureRadii(latitudeDeg: number): { eastM: number; northM: number } {
  const squared = 1 - ECCENTRICITY_SQUARED * Math.sin(latitudeDeg * DEGREE) ** 2;
  const eastM = EQUATORIAL_RADIUS_M / Math.sqrt(squared);
  return { eastM, northM: (eastM * (1 - ECCENTRICITY_SQUARED)) / squared };
}

export function ecefOf({ latitudeDeg, longitudeDeg, heightM }: Geodetic): Vec3 {
  const { eastM } = curvatureRadii(latitudeDeg);
  const fromAxisM = (eastM + heightM) * Math.cos(latitudeDeg * DEGREE);
  return [
    fromAxisM * Math.cos(longitudeDeg * DEGREE),
    fromAxisM * Math.sin(longitudeDeg * DEGREE),
    (eastM * (1 - ECCENTRICITY_SQUARED) + heightM) * Math.sin(latitudeDeg * DEGREE),
  ];
}

export function geodeticOf([x, y, z]: Vec3): Geodetic {
  const fromAxisM = Math.hypot(x, y);
  let latitude = Math.atan2(z, fromAxisM * (1 - ECCENTRICITY_SQUARED));
  // Each round gains two digits.
  for (let round = 0; round < 6; round++) {
    const { eastM } = curvatureRadii(latitude / DEGREE);
    latitude = Math.atan2(z + ECCENTRICITY_SQUARED * eastM * Math.sin(latitude), fromAxisM);
  }
  const latitudeDeg = latitude / DEGREE;
  // Measured along the normal, which also holds at the poles.
  const surfaceM = EQUATORIAL_RADIUS_M ** 2 / curvatureRadii(latitudeDeg).eastM;
  const heightM = fromAxisM * Math.cos(latitude) + z * Math.sin(latitude) - surfaceM;
  return { latitudeDeg, longitudeDeg: Math.atan2(y, x) / DEGREE, heightM };
}

/** The frame at `origin` whose x is east, y north and z up. */
export function ecefFromEnu(origin: Geodetic): Pose {
  const [latitude, longitude] = [origin.latitudeDeg * DEGREE, origin.longitudeDeg * DEGREE];
  const [sinLat, cosLat] = [Math.sin(latitude), Math.cos(latitude)];
  const [sinLon, cosLon] = [Math.sin(longitude), Math.cos(longitude)];
  // biome-ignore format: a matrix
  return poseFromRotation([
    -sinLon, -sinLat * cosLon, cosLat * cosLon,
    cosLon, -sinLat * sinLon, cosLat * sinLon,
    0, cosLat, sinLat,
  ], ecefOf(origin));
}
