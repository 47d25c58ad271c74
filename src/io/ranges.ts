export interface Span {
  start: number;
  end: number;
}

const LONGEST_RUN = 8 << 20;

/** Groups wishes for bytes that lie at most `widestGap` apart into runs that can be read at once. */
export function runsOf<Wish extends Span>(wishes: Wish[], widestGap: number): (Span & { wishes: Wish[] })[] {
  const runs: (Span & { wishes: Wish[] })[] = [];
  for (const wish of wishes.toSorted((a, b) => a.start - b.start)) {
    const run = runs.at(-1);
    if (run && wish.start <= run.end + widestGap && wish.end <= Math.max(run.end, run.start + LONGEST_RUN)) {
      run.end = Math.max(run.end, wish.end);
      run.wishes.push(wish);
    } else {
      runs.push({ start: wish.start, end: wish.end, wishes: [wish] });
    }
  }
  return runs;
}
