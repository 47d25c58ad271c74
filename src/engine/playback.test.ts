import { expect, it } from "vitest";
import { Playback } from "./playback";

/** Plays at 10 frames a second on a made-up clock. `loadMs` after a frame is asked for, it is there. */
function play(loadMs: (frame: number) => number, untilMs: number, { frameCount = 1000, loop = false, first = 0 } = {}) {
  const playback = new Playback({ frameCount, framesPerSecond: 10, loop }, first, 0);
  const askedMs = new Map<number, number>();
  const shown: { frame: number; atMs: number }[] = [];
  for (let nowMs = 0; nowMs <= untilMs; nowMs += 10) {
    for (const frame of playback.upcoming) if (!askedMs.has(frame)) askedMs.set(frame, nowMs);
    const before = playback.frame;
    playback.advance(nowMs, (frame) => nowMs >= (askedMs.get(frame) ?? nowMs + 1) + loadMs(frame));
    if (playback.frame !== before) shown.push({ frame: playback.frame, atMs: nowMs });
  }
  return { playback, shown, frames: shown.map(({ frame }) => frame) };
}

it("shows every frame on time when loading keeps up, and stops at the last", () => {
  const { playback, shown } = play(() => 50, 2000, { frameCount: 8, first: 3 });
  expect(shown).toEqual([4, 5, 6, 7].map((frame) => ({ frame, atMs: (frame - 3) * 100 })));
  expect(playback).toMatchObject({ finished: true, skipped: 0 });
});

it("loops", () => {
  const { playback, frames } = play(() => 0, 700, { frameCount: 3, loop: true, first: 1 });
  expect(frames).toEqual([2, 0, 1, 2, 0, 1, 2]);
  expect(playback).toMatchObject({ finished: false, nextDueMs: 800 });
});

it.each([400, 1000, 3000])("keeps the time by leaving frames out when each takes %i ms", (loadMs) => {
  const { playback, shown } = play(() => loadMs, 60_000);
  const settled = shown.filter(({ atMs }) => atMs > 30_000);
  const lagsMs = settled.map(({ frame, atMs }) => atMs - frame * 100);
  expect(settled.length).toBeGreaterThan(30_000 / (loadMs + 300));
  expect(Math.min(...lagsMs)).toBeGreaterThanOrEqual(0);
  expect(Math.max(...lagsMs)).toBeLessThanOrEqual(200);
  expect(playback.skipped).toBeGreaterThan(0);
});

it("passes a frame that never comes, and ends on the last one however slow it is", () => {
  expect(play((frame) => (frame === 2 ? 1e9 : 0), 500).frames).toEqual([1, 3, 4, 5]);
  const { playback } = play(() => 2500, 9000, { frameCount: 20 });
  expect(playback).toMatchObject({ frame: 19, finished: true });
});

it("goes back to every frame after a stall", () => {
  const { frames } = play((frame) => (frame >= 5 && frame <= 7 ? 5000 : 0), 20_000);
  expect(frames.slice(-50)).toEqual(Array.from({ length: 50 }, (_, at) => 151 + at));
});
