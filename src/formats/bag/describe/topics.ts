import { compareNames } from "../../../io/folder";
import type { Contents } from "../scan/contents";
import type { Parts } from "./parts";

/** Each topic that gave nothing, with its type and the reason where that is not plain. */
export function unusedTopics(contents: Contents): string[] {
  const { topics, clouds, images, videos, cameraInfos, transforms, poses, boxes, signals } = contents;
  const gathered = [clouds, images, videos.streams, cameraInfos, transforms, poses, boxes, signals].flatMap(
    (streams) => [...streams.values()],
  );
  const used = new Set(gathered.map(({ topic }) => topic));
  return [...topics]
    .filter(([topic]) => !used.has(topic))
    .map(
      ([topic, { type, unused = "no usable messages" }]) => `${topic} (${[type, unused].filter(Boolean).join(": ")})`,
    )
    .sort(compareNames);
}

export function reportTopics({ contents, facts, context }: Parts): void {
  for (const [topic, { failures, failure }] of contents.topics) {
    if (failures > 0)
      context.problem(`${topic}: ${failures} of its messages cannot be decoded, and are left out (${failure}).`);
  }
  const unused = unusedTopics(contents);
  if (unused.length > 0) facts.push(["Topics not used", unused.join(", ")]);
}
