import { expect, it } from "vitest";
import { readPasted, takesToken } from "./pastedAddress";

it.each([
  ["localhost:8000/a.json", "http://localhost:8000/a.json"],
  ["10.0.0.7/clips/", "http://10.0.0.7/clips/"],
  ["node7:8000", "http://node7:8000"],
  ["data.example.org/clips/a.json", "https://data.example.org/clips/a.json"],
  ["data.example.org:443/a.json", "https://data.example.org:443/a.json"],
  [" <https://example.org/a.json> ", "https://example.org/a.json"],
  ["s3://bucket/take#2/", "s3://bucket/take#2/"],
])("%s is the address %s", (text, address) => expect(readPasted(text)).toEqual({ kind: "address", address }));

it.each(["/home/me/kitti", "~/kitti", '"C:\\My data\\kitti"', "D:/kitti", "\\\\nas\\kitti", "file:///data/kitti"])(
  "%s is a local path",
  (text) => expect(readPasted(text)).toEqual({ kind: "local path" }),
);

it.each(["sample/street.json", "/data/kitti", "street.json", "clip.zarr/", "v1.0-mini/"])(
  "%s may be on the page's own site",
  (address) => expect(readPasted(address)).toEqual({ kind: "path", address }),
);

it("knows a link from Share", () => {
  expect(readPasted("example.org/app/#frame=3&data=a.json")).toEqual({
    kind: "link",
    page: "https://example.org/app/",
    fragment: "#frame=3&data=a.json",
  });
  expect(readPasted("#folder=kitti&v=1")).toEqual({ kind: "link", page: "", fragment: "#folder=kitti&v=1" });
});

it("asks for a token for Hugging Face alone", () => {
  const hub = ["hf://datasets/a/b", "huggingface.co", "https://hf.co/datasets/a/b", "#data=https://huggingface.co/a"];
  const others = ["", "https://example.org/huggingface.co/", "https://huggingface.co.example.org/"];
  expect([...hub, ...others].filter(takesToken)).toEqual(hub);
});
