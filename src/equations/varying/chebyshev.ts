// Polynomial interpolation on [0, 1], at Chebyshev points that include both ends.

export function chebyshevNodes(count: number): number[] {
  if (count === 1) return [0.5];
  return Array.from({ length: count }, (_, i) => Math.sin((Math.PI * i) / (2 * (count - 1))) ** 2);
}

/** The share of each node's value in the polynomial at x, by the barycentric formula. */
export function interpolationWeights(nodes: readonly number[], x: number): Float64Array {
  const weights = new Float64Array(nodes.length);
  const hit = nodes.indexOf(x);
  if (hit >= 0) return weights.fill(1, hit, hit + 1);
  let sum = 0;
  nodes.forEach((node, i) => {
    const atEnd = i === 0 || i === nodes.length - 1;
    sum += weights[i] = ((i % 2 ? -1 : 1) * (atEnd ? 0.5 : 1)) / (x - node);
  });
  return weights.map((weight) => weight / sum);
}
