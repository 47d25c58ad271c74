// Added to the app's page before it starts. It watches from outside, through the public API and the browser's own.
(() => {
  const slowGlCalls = [];
  const probe = { draws: 0, longestTaskMs: 0 };
  window.probe = probe;
  const glCalls = Object.keys(WebGL2RenderingContext.prototype).map((name) => [WebGL2RenderingContext.prototype, name]);
  for (const [owner, name] of [...glCalls, [HTMLCanvasElement.prototype, "getContext"]]) {
    const original = Object.getOwnPropertyDescriptor(owner, name).value;
    if (typeof original !== "function") continue;
    owner[name] = function (...args) {
      if (name === "clear") probe.draws++;
      const startMs = performance.now();
      const result = original.apply(this, args);
      const tookMs = performance.now() - startMs;
      if (tookMs > 0.5) slowGlCalls.push([startMs, tookMs]);
      return result;
    };
  }
  new PerformanceObserver((list) => {
    for (const { startTime, duration } of list.getEntries()) {
      const inGlMs = slowGlCalls.reduce(
        (sum, [atMs, tookMs]) => sum + (atMs >= startTime && atMs <= startTime + duration ? tookMs : 0),
        0,
      );
      probe.longestTaskMs = Math.max(probe.longestTaskMs, duration - inGlMs);
    }
  }).observe({ type: "longtask" });

  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const jobCount = () => Object.values(rigscope.diagnostics().jobsStarted).reduce((sum, count) => sum + count, 0);
  const press = (key) => dispatchEvent(new KeyboardEvent("keydown", { key }));

  addEventListener(
    "change",
    ({ target }) => {
      if (target.type !== "file") return;
      const pickedAtMs = performance.now();
      probe.opened = (async () => {
        while (rigscope.getState().pointsDrawn === 0 || rigscope.diagnostics().drawnAtMs < pickedAtMs) await sleep(5);
        return rigscope.diagnostics().drawnAtMs - pickedAtMs;
      })();
    },
    true,
  );

  /** Waits until prefetching has ended too. */
  probe.rest = async () => {
    await rigscope.settled();
    for (let before = -1; before !== jobCount(); await sleep(450)) before = jobCount();
  };

  probe.timed = async (action) => {
    const [startMs, jobsBefore] = [performance.now(), jobCount()];
    action();
    await rigscope.settled();
    return {
      settledMs: performance.now() - startMs,
      deliveredMs: rigscope.diagnostics().deliveredAtMs - startMs,
      jobs: jobCount() - jobsBefore,
    };
  };

  probe.seekOften = async (frames) => {
    const startMs = performance.now();
    for (const [at, frame] of frames.slice(0, -1).entries()) {
      rigscope.seek(frame);
      await sleep(startMs + 20 * (at + 1) - performance.now());
    }
    return probe.timed(() => rigscope.seek(frames.at(-1)));
  };

  probe.play = async (seconds) => {
    const { frameCount } = rigscope.getState();
    let { frame } = rigscope.getState();
    let [shown, advanced] = [0, 0];
    const startMs = performance.now();
    press(" ");
    while (performance.now() - startMs < seconds * 1000) {
      await sleep(15);
      const now = rigscope.getState().frame;
      if (now !== frame) [shown, advanced] = [shown + 1, advanced + ((now - frame + frameCount) % frameCount)];
      frame = now;
    }
    const elapsed = (performance.now() - startMs) / 1000;
    press(" ");
    await rigscope.settled();
    return { shownPerSecond: shown / elapsed, advanced, elapsed, pointsOnPause: rigscope.getState().pointsDrawn };
  };
})();
