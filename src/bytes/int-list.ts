/** A growing list of 32-bit integers. It lies outside V8's heap, so the garbage collector never has to copy it. */
export class IntList {
  length = 0;
  private items = new Int32Array(1024);

  /** Gives the position of the new item. */
  push(value: number): number {
    if (this.length === this.items.length) {
      const larger = new Int32Array(this.length * 2);
      larger.set(this.items);
      this.items = larger;
    }
    this.items[this.length] = value;
    return this.length++;
  }

  at(index: number): number {
    return this.items[index]!;
  }

  set(index: number, value: number): void {
    this.items[index] = value;
  }
}
