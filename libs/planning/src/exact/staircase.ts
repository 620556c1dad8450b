/** Answers "the least value among keys up to x". Keys fall and values rise from one step to the next. */
export class Staircase {
  readonly values: number[] = [];
  readonly ids: number[] = [];
  private readonly keys: number[] = [];
  /** The arrays are reused, so they may be longer. */
  private size = 0;
  private lastFound = 0;

  clear(): void {
    this.size = 0;
  }

  /** The step, or -1. Successive keys are close together, so it walks on from the step found last. */
  bestUpTo(key: number): number {
    const { keys, size } = this;
    let step = Math.min(this.lastFound, size);
    while (step > 0 && keys[step - 1]! <= key) step--;
    while (step < size && keys[step]! > key) step++;
    this.lastFound = step;
    return step < size ? step : -1;
  }

  add(key: number, value: number, id: number): void {
    const { keys, values, ids } = this;
    let end = this.size;
    while (end > 0 && keys[end - 1]! < key) end--;
    if (end < this.size && values[end]! <= value) return;
    if (end > 0 && keys[end - 1] === key && values[end - 1]! <= value) return;
    let step = end;
    while (step > 0 && values[step - 1]! >= value) step--;
    if (end === this.size) {
      keys[step] = key;
      values[step] = value;
      ids[step] = id;
    } else {
      keys.splice(step, end - step, key);
      values.splice(step, end - step, value);
      ids.splice(step, end - step, id);
    }
    this.size += 1 - (end - step);
  }
}
