// Disjoint sets, as an array of parents in which a parent always comes before its child.

export function findRoot(parents: Int32Array, start: number): number {
  let node = start;
  while (parents[node] !== node) node = parents[node] = parents[parents[node]];
  return node;
}

export function unite(parents: Int32Array, a: number, b: number): void {
  const first = findRoot(parents, a);
  const second = findRoot(parents, b);
  if (first < second) parents[second] = first;
  else parents[first] = second;
}
