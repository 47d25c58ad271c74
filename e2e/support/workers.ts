import type { Page, Worker } from "@playwright/test";

/** They end together and without a word to the page, as when memory runs out. */
export async function endWorkers(page: Page, workers: Worker[]) {
  for (const worker of workers)
    await worker.evaluate(() => {
      const order = new BroadcastChannel("end");
      order.onmessage = () => close();
      Object.assign(self, { order });
    });
  await Promise.all([
    ...workers.map((worker) => worker.waitForEvent("close")),
    page.evaluate(() => new BroadcastChannel("end").postMessage("")),
  ]);
}
