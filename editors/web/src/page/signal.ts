/** Something that happens, for any number of listeners. They stay for the life of the page. */
export class Signal<Detail = void> {
  private readonly listeners: ((detail: Detail) => void)[] = [];

  on(listener: (detail: Detail) => void): void {
    this.listeners.push(listener);
  }

  fire(detail: Detail): void {
    for (const listener of this.listeners) listener(detail);
  }
}

/** Returns a function that has an action done once it has not been called for some milliseconds. */
export function debounced(milliseconds: number, action: () => void): () => void {
  let timer: number | undefined;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, milliseconds);
  };
}
