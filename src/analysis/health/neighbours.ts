const LEAF = 12;

/** A k-d tree over points in space. Searching allocates nothing. */
export class Neighbours {
  /** The last search's points, nearest first, and their squared distances. */
  readonly found = new Uint32Array(32);
  readonly squares = new Float64Array(32);
  private readonly order: Uint32Array;
  /** The axis that splits the range whose middle is at this place. */
  private readonly axes: Uint8Array;
  private readonly query = new Float64Array(3);
  private wanted = 0;
  private count = 0;
  private limit = 0;

  constructor(readonly points: Float32Array) {
    this.order = new Uint32Array(points.length / 3).map((_, index) => index);
    this.axes = new Uint8Array(this.order.length);
    this.build(0, this.order.length);
  }

  /** Finds up to `wanted` points within `reach`, and says how many there are. */
  search(x: number, y: number, z: number, wanted: number, reach: number): number {
    this.query[0] = x;
    this.query[1] = y;
    this.query[2] = z;
    this.wanted = wanted;
    this.count = 0;
    this.limit = reach * reach;
    this.visit(0, this.order.length);
    return this.count;
  }

  private build(from: number, to: number): void {
    if (to - from <= LEAF) return;
    const middle = (from + to) >> 1;
    const axis = this.widestAxis(from, to);
    this.axes[middle] = axis;
    this.partition(from, to - 1, middle, axis);
    this.build(from, middle);
    this.build(middle + 1, to);
  }

  private widestAxis(from: number, to: number): number {
    const step = ((to - from) >> 5) | 1;
    let widest = 0;
    let width = 0;
    for (let axis = 0; axis < 3; axis++) {
      let least = Number.POSITIVE_INFINITY;
      let most = Number.NEGATIVE_INFINITY;
      for (let at = from; at < to; at += step) {
        least = Math.min(least, this.points[this.order[at] * 3 + axis]);
        most = Math.max(most, this.points[this.order[at] * 3 + axis]);
      }
      if (most - least <= width) continue;
      width = most - least;
      widest = axis;
    }
    return widest;
  }

  /** Quickselect: nothing before `middle` ends up above it on the axis, and nothing after it below. */
  private partition(first: number, last: number, middle: number, axis: number): void {
    const { order, points } = this;
    for (let left = first, right = last; left < right; ) {
      const pivot = points[order[middle] * 3 + axis];
      let low = left;
      let high = right;
      while (low <= high) {
        while (points[order[low] * 3 + axis] < pivot) low++;
        while (points[order[high] * 3 + axis] > pivot) high--;
        if (low > high) break;
        const swapped = order[low];
        order[low++] = order[high];
        order[high--] = swapped;
      }
      if (high < middle) left = low;
      if (low > middle) right = high;
    }
  }

  private visit(from: number, to: number): void {
    if (to - from <= LEAF) {
      for (let at = from; at < to; at++) this.offer(this.order[at]);
      return;
    }
    const middle = (from + to) >> 1;
    const axis = this.axes[middle];
    const beyond = this.query[axis] - this.points[this.order[middle] * 3 + axis];
    this.visit(beyond < 0 ? from : middle + 1, beyond < 0 ? middle : to);
    if (beyond * beyond >= this.limit) return;
    this.offer(this.order[middle]);
    this.visit(beyond < 0 ? middle + 1 : from, beyond < 0 ? to : middle);
  }

  private offer(index: number): void {
    const { points, query, found, squares } = this;
    const x = points[index * 3] - query[0];
    const y = points[index * 3 + 1] - query[1];
    const z = points[index * 3 + 2] - query[2];
    const square = x * x + y * y + z * z;
    if (!(square < this.limit)) return;
    let at = this.count < this.wanted ? this.count++ : this.count - 1;
    for (; at > 0 && squares[at - 1] > square; at--) {
      squares[at] = squares[at - 1];
      found[at] = found[at - 1];
    }
    squares[at] = square;
    found[at] = index;
    if (this.count === this.wanted) this.limit = squares[this.count - 1];
  }
}
