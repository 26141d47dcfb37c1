/** A binary heap that gives the item of highest priority first. */
export class Queue<Item extends { priority: number }> {
  readonly items: Item[] = [];

  push(item: Item): void {
    const { items } = this;
    let place = items.length;
    while (place > 0 && items[(place - 1) >> 1].priority < item.priority) {
      items[place] = items[(place - 1) >> 1];
      place = (place - 1) >> 1;
    }
    items[place] = item;
  }

  pop(): Item | undefined {
    const { items } = this;
    const [first, last] = [items[0], items.pop()];
    if (last === undefined || items.length === 0) return last;
    let place = 0;
    for (let child = 1; child < items.length; child = 2 * place + 1) {
      if (child + 1 < items.length && items[child + 1].priority > items[child].priority) child++;
      if (items[child].priority <= last.priority) break;
      items[place] = items[child];
      place = child;
    }
    items[place] = last;
    return first;
  }

  /** Gives every item a new priority. */
  reorder(priorityOf: (item: Item) => number): void {
    for (const item of this.items) item.priority = priorityOf(item);
    this.items.sort((first, second) => second.priority - first.priority);
  }
}
