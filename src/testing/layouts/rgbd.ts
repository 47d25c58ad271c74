import { plainPng } from "../arrayFiles";
import { flatPng } from "../rgbd";

type Files = Record<string, string | Uint8Array>;

const lines = (numbers: number[], line: (number: number) => string) => numbers.map((n) => `${line(n)}\n`).join("");
const images = (colour: string, numbers: number[]): Files =>
  Object.fromEntries(
    numbers.flatMap((n) => [
      [`${colour}/${n}.png`, plainPng(4, 3, [n, 20, 30])],
      [`depth/${n}.png`, flatPng(4, 3, 2000 + n)],
    ]),
  );

export const TUM: Files = {
  ...images("rgb", [1, 2]),
  "rgb.txt": `# file: 'rgbd_dataset_freiburg1_xyz.bag'\n${lines([1, 2], (n) => `10.0${n} rgb/${n}.png`)}`,
  "depth.txt": lines([1, 2], (n) => `10.0${n} depth/${n}.png`),
  "groundtruth.txt": lines([1, 2], (n) => `10.0${n} ${n} 0 0 0 0 0 1`),
  "accelerometer.txt": lines([1, 2], (n) => `10.0${n} 0 9.8 0`),
};

export const ICL: Files = {
  ...images("rgb", [1, 2]),
  "associations.txt": lines([1, 2], (n) => `${n} depth/${n}.png ${n} rgb/${n}.png`),
  "livingRoom0.gt.freiburg": lines([1, 2], (n) => `${n} ${n} 0 0 0 0 0 1`),
};

/** A ScanNet export, which has a pose file for each frame. */
export function scannet(frames: number): Files {
  const numbers = Array.from({ length: frames }, (_, n) => n);
  const lens = "4 0 1.5 0\n0 4 1 0\n0 0 1 0\n0 0 0 1\n";
  return {
    ...images("color", numbers),
    ...Object.fromEntries(numbers.map((n) => [`pose/${n}.txt`, `1 0 0 ${n}\n0 1 0 0\n0 0 1 0\n0 0 0 1\n`])),
    "label-filt/0.png": flatPng(4, 3, 7),
    "scannetv2-labels.combined.tsv": "id\traw_category\tcategory\n7\tstick\tobject\n",
    "intrinsic/intrinsic_depth.txt": lens,
    "intrinsic/intrinsic_color.txt": lens,
  };
}
